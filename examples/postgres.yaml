# Score each transaction on PostgreSQL's pooled connections, which stay open and idle for any time between two.
# The server needs log_statement = all, and the process id in log_line_prefix, as in the default '%m [%p] '.
extensions:
  file_storage: {directory: storage, create_directory: true}

receivers:
  file_log:
    include: [/var/log/postgresql/*.log]
    start_at: beginning
    # Without this a restart reads the files again, and learns from their lines twice.
    storage: file_storage
    multiline: {line_start_pattern: '^\d{4}-\d\d-\d\d '}
    retry_on_failure: {enabled: true, max_elapsed_time: 0}

processors:
  grammar_anomaly:
    model:
      path: transactions.model
      learn: {sequences: 10000}
    sequence:
      # Other lines, such as those of connecting and disconnecting, belong to no transaction and pass unscored.
      key_pattern: '\[(\d+)\] (?:\S+ )?(?:LOG:  (?:statement|execute)|WARNING|ERROR|FATAL)'
      # A statement that runs outside a transaction, such as the pool's SELECT 1, belongs in both lists.
      # If there are many, add the transaction's id, %v, to log_line_prefix, and make that the key.
      start_when: ['IsMatch(log.body, "(?i): (BEGIN|START TRANSACTION|SELECT 1)\\b")']
      end_when: ['IsMatch(log.body, "(?i): (COMMIT|END|ROLLBACK|SELECT 1);?$")']
    incidents: {}

exporters:
  file:
    path: scored.jsonl
    append: true

service:
  extensions: [file_storage]
  pipelines:
    logs:
      receivers: [file_log]
      processors: [grammar_anomaly]
      exporters: [file]
