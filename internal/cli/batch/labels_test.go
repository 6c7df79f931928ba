package batch

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLabelsHaveOneColumnOrTwo(t *testing.T) {
	set := func(items ...string) map[string]bool {
		all := map[string]bool{}
		for _, item := range items {
			all[item] = true
		}
		return all
	}
	keys := set("a", "b", "a,b", "job 7", `say "hi"`)
	type kinds = map[string][]string
	for file, want := range map[string]kinds{
		"a\nb":                             {"a": {""}, "b": {""}},
		"a,b\njob 7\nsay \"hi\"":           {"a,b": {""}, "job 7": {""}, `say "hi"`: {""}},
		"a,b":                              {"a,b": {""}},
		"a,b\tslow step\njob 7\tcrash\nb":  {"a,b": {"slow step"}, "job 7": {"crash"}, "b": {""}},
		"say \"hi\"\tcrash":                {`say "hi"`: {"crash"}},
		"key,Kind\n\"a,b\",slow\nb, crash": {"a,b": {"slow"}, "b": {"crash"}},
		"a;slow;seen on Monday\ngone;slow": {"a": {"slow"}, "gone": {"slow"}},
		"a,slow\na,crash\na, slow":         {"a": {"crash", "slow"}},
		"Id,Label\na,Normal\nb,Anomaly":    {"b": {"Anomaly"}},
	} {
		got, _ := readLabels(set(strings.Split(file, "\n")...), keys)
		for _, list := range got {
			slices.Sort(list)
		}
		assert.Equal(t, want, got, file)
	}
}
