package logtext

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// tokens spells words as they are, and puts each other token behind a letter for its kind.
func tokens(r *rules, text string) string {
	var all []string
	for start, end, k := r.nextToken(text, 0); k != endOfText; start, end, k = r.nextToken(text, end) {
		all = append(all, [...]string{integerToken: "n:", amountToken: "a:", idToken: "id:"}[k]+text[start:end])
	}
	return strings.Join(all, " ")
}

func TestTokens(t *testing.T) {
	for text, want := range map[string]string{
		"took 12ms for 3 rows.":                           "took a:12ms for n:3 rows",
		"from 10.0.0.1 to db.example.com":                 "from id:10.0.0.1 to id:db.example.com",
		"GET /cart?q=a,b done":                            "GET id:/cart?q=a,b done",
		"see https://a.example/x (twice)":                 "see id:https://a.example/x twice",
		`open C:\logs\app.log`:                            `open id:C:\logs\app.log`,
		"deadbeef is hex, but not added":                  "id:deadbeef is hex but not added",
		"loading...7":                                     "loading n:7",
		"s3.upload.failed":                                "failed",
		"status=1/FAILURE":                                "status n:1 FAILURE",
		"TCP_MISS/200 stop/waiting in/out":                "TCP_MISS n:200 stop waiting id:in/out",
		"by Mozilla/5.0 (X11; Linux) Firefox/128.0 today": "by id:Mozilla/5.0 (X11; Linux) Firefox/128.0 today",
		"café «fermé»":                                    "café fermé",
		"用户张伟登录成功":                                        "用户 张伟 登录 成功",
		"上传/data/a.txt失败":                                 "上传 id:/data/a.txt 失败",
		strings.Repeat("z", 81):                           "id:" + strings.Repeat("z", 81),
		" \xff-.":                                         "",
	} {
		assert.Equal(t, want, tokens(currentRules(), text))
	}
}

func TestFormat1SplitsFewerTokens(t *testing.T) {
	assert.Equal(t, "id:1/FAILURE 用户张伟登录成功", tokens(format1Rules(), "1/FAILURE 用户张伟登录成功"))
}
