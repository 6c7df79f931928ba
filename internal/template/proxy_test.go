package template_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func TestALoadBalancersFailureDoesNotPassForTheNumbersThatEndItsLines(t *testing.T) {
	const line = `https 2026-03-04T10:45:40.936Z app/lb/ab12 0.071 %s 679 1962 "GET https://a.example/ HTTP/1.1" TLSv1.2 arn:aws:elb:eu-west-1:11:group/cd34 "a.example" 0 "Root=1-4d83"`
	v := train(t, fmt.Sprintf(line, "200 200"))
	for _, status := range []string{"460 -", "502 -"} {
		assert.Equal(t, template.Warning, v.Severity(v.Match(text(fmt.Sprintf(line, status)))), status)
	}
}
