package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFiguresAndTheirUses(t *testing.T) {
	for line, want := range map[string]map[string]Use{
		"Sent 200 in 73 ms, 0 errors, port 8080":                     {"200": Unexplained, "73 ms": Timespan, "0": FailureCount, "8080": Harmless},
		"copy took 1m3s for 12 rows of 4KB with timeout 30s":         {"1m3s": Duration, "12": Size, "4KB": Size, "30s": Harmless},
		"job done success=1 Status: 0x0 at 10:20:30 on 10.0.0.1:200": {"1": Flag, "0x0": Code},
		`moved to /spool/done/7 as "all good"`:                       {"/spool/done/7": Path, "all good": Quotation},
		`"GET /a HTTP/1.1" 200 21 "https://b.example/failed" "bad bot" rt=0.5`: {
			"/a": Path, "HTTP/1.1": Path, "200": Unlabelled, "21": Unlabelled, "0.5": Duration,
		},
		`{"msg":"done","took_ms":3,"items":4,"sc":5,"price":6,"user_id":7,"list":[8],"pin":9}`: {"3": Duration, "4": Size, "5": Unexplained, "6": Measure},
	} {
		s := today.Begin(Message{Text: line})
		s.Sentence()
		uses := map[string]Use{}
		for _, f := range s.Figures(AllRuns) {
			text, _ := s.Text(f)
			uses[text] = s.Use(f)
		}
		assert.Equal(t, want, uses, line)
		s.Release()
	}
}
