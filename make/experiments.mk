.PHONY: experiments demo-memcached

experiments: ## Repeat the paper's experiments (needs memcached and lighttpd)
	@go run ./evaluation/experiments

demo-memcached: bin/grammaranomaly ## Find misbehaving clients in a recording of a real memcached
	@mkdir -p build
	bin/grammaranomaly train --key-pattern '^s\d+' -o build/memcached.model testdata/memcached/train.log.gz
	bin/grammaranomaly score --model build/memcached.model testdata/memcached/test.log.gz
	@printf '\nThe sessions that did misbehave:\n' && cat testdata/memcached/faults.txt
