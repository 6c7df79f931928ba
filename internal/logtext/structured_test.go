package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhichFieldsArePartOfAnEvent(t *testing.T) {
	for line, want := range map[string][2]string{ // today, and in format 2
		`{"user":"bob","status":402,"msg":"card declined"}`:              {"card declined", "card declined status=402"},
		`msg="job over" action=sync result=partial flavour=frozen n=3`:   {"job over action=sync", "job over action=sync result=partial flavour=frozen"},
		`{"msg":"caf\u00e9\tshut","err":{"type":"KeyError","code":"x"}}`: {"café shut KeyError", "café shut code=x KeyError"},
		`{"msg":"state changed","from":"reading","to":"writing"}`:        {"state changed from=reading to=writing", "state changed from=reading to=writing"},
		`{"msg":"mail sent","to":"mkowalski"}`:                           {"mail sent", "mail sent to=mkowalski"},
		`{"valve":"shut","n":3}`:                                         {"valve=shut", "n=<*> valve=shut"},
		`{"event":"login","req":{"body":{"message":"hello there"}}}`:     {"login", "login"},
		`{"MESSAGE":[104,105,32,97,108,108]}`:                            {"hi all", "hi all"},
		`{"msg":"cut sho`:                                                {`{"msg":"cut sho`, `{"msg":"cut sho`},
	} {
		for i, r := range []Reader{today, without(readsFields)} {
			assert.Equal(t, want[i], templateOf(r, Message{Text: line}), line)
		}
	}
}
