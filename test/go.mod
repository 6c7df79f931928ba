module github.com/grammaranomaly/grammaranomaly/test

go 1.26.0

replace github.com/grammaranomaly/grammaranomaly => ../

require (
	github.com/grammaranomaly/grammaranomaly v0.0.0
	github.com/stretchr/testify v1.12.1
	go.opentelemetry.io/collector/pdata v1.71.0
)
