display_name: Grammar Anomaly Processor
type: grammar_anomaly

status:
  disable_codecov_badge: true
  class: processor
  stability:
    alpha: [logs]

tests:
  # A call to the next consumer has the values of the sender's context, but may outlast it.
  skip_context_propagation: true
  config:
    model:
      path: lifecycle.model
      learn: {}
    sequence:
      group_by: [request.id]

attributes:
  cause:
    description: What closed the sequence.
    type: string
    enum: [end_when, idle_timeout, max_age, limit, late, handover, shutdown, start_when, window]
  id:
    description: The anomaly.incident.id.
    type: string
  incident_reason:
    name_override: reason
    description: What is wrong, as it was first reported.
    type: string
  kind:
    description: What sort of trouble the incident is.
    type: string
    enum: [fault, slow, new_error, silent, change]
  outcome:
    description: Whether the attempt worked.
    type: string
    enum: [success, failure]
  permanent:
    description: Whether the next consumer called its error permanent.
    type: bool
  reason:
    description: Why the records have no verdict.
    type: string
    enum: [no_key, no_event, unknown_part, learning, own_record, repeated]
  result:
    description: Whether the refresh made a new model, found nothing to learn from, or failed.
    type: string
    enum: [success, unchanged, failure]
  source:
    description: Where to look, as it was first reported. Empty if the records name no source.
    type: string

telemetry:
  metrics:
    processor_grammar_anomaly_buffered_bytes:
      enabled: true
      stability: alpha
      description: Estimated size of the open sequences, of all that waits to be forwarded, and of the first learning.
      unit: "By"
      sum:
        value_type: int
        monotonic: false
        async: true
    processor_grammar_anomaly_detections:
      enabled: true
      stability: alpha
      description: Sequences whose score reached the threshold.
      unit: "{sequence}"
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_forward_failures:
      enabled: true
      stability: alpha
      description: Calls to the next consumer that failed. A call also counts for each 10 seconds that it goes unanswered.
      unit: "{call}"
      attributes: [permanent]
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_incident_info:
      enabled: true
      stability: alpha
      description: 1 for each open incident. Its labels change only if it grows into a fault or slow incident from a kind that does not page.
      unit: "{incident}"
      attributes: [id, kind, source, incident_reason]
      gauge:
        value_type: int
        async: true
    processor_grammar_anomaly_incidents:
      enabled: true
      stability: alpha
      description: Incidents opened.
      unit: "{incident}"
      attributes: [kind]
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_learned_sequences:
      enabled: true
      stability: alpha
      description: Complete sequences gathered for the model that is being learned.
      unit: "{sequence}"
      gauge:
        value_type: int
        async: true
    processor_grammar_anomaly_learning:
      enabled: true
      stability: alpha
      description: 1 while there is no model yet, else 0.
      unit: "1"
      gauge:
        value_type: int
        async: true
    processor_grammar_anomaly_model_loads:
      enabled: true
      stability: alpha
      description: Attempts to load, reload or learn a model.
      unit: "{load}"
      attributes: [outcome]
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_model_refreshes:
      enabled: true
      stability: alpha
      description: Refreshes of the model that came due.
      unit: "{refresh}"
      attributes: [result]
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_model_stale:
      enabled: true
      stability: alpha
      description: Parts of the model whose detections or unseen events stay far above what calibration promised.
      unit: "{part}"
      gauge:
        value_type: int
        async: true
    processor_grammar_anomaly_open_incidents:
      enabled: true
      stability: alpha
      description: Incidents that are open.
      unit: "{incident}"
      attributes: [kind]
      sum:
        value_type: int
        monotonic: false
        async: true
    processor_grammar_anomaly_open_sequences:
      enabled: true
      stability: alpha
      description: Sequences that are open.
      unit: "{sequence}"
      sum:
        value_type: int
        monotonic: false
        async: true
    processor_grammar_anomaly_records_dropped:
      enabled: true
      stability: alpha
      description: Accepted log records that the next consumer refused for good, or that shutdown could neither forward nor store.
      unit: "{record}"
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_records_in:
      enabled: true
      stability: alpha
      description: Log records accepted, or restored from storage.
      unit: "{record}"
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_records_out:
      enabled: true
      stability: alpha
      description: Log records that the next consumer took, not counting summaries and incident records.
      unit: "{record}"
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_records_refused:
      enabled: true
      stability: alpha
      description: Log records handed back to the sender with an error.
      unit: "{record}"
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_records_unscored:
      enabled: true
      stability: alpha
      description: Accepted log records that pass on without a verdict.
      unit: "{record}"
      attributes: [reason]
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_score:
      enabled: true
      stability: alpha
      description: The anomaly.score of each scored sequence.
      unit: "1"
      histogram:
        value_type: double
        bucket_boundaries: [0.5, 1, 2, 3, 4, 5, 7, 10, 20]
    processor_grammar_anomaly_sequences_closed:
      enabled: true
      stability: alpha
      description: Sequences closed.
      unit: "{sequence}"
      attributes: [cause]
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_storage_errors:
      enabled: true
      stability: alpha
      description: Failed storage operations and damaged entries.
      unit: "{error}"
      sum:
        value_type: int
        monotonic: true
    processor_grammar_anomaly_unseen_events:
      enabled: true
      stability: alpha
      description: Events in scored sequences that training never saw.
      unit: "{event}"
      sum:
        value_type: int
        monotonic: true
