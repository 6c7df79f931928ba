package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
)

func TestTheEdgesOfSeveralFiles(t *testing.T) {
	const requests = 1200 // ten a second
	// logs puts each step of each request in the file that fileOf names, if any.
	logs := func(fileOf func(request, step int) string) []string {
		files, folder := map[string][]string{}, t.TempDir()
		for request := range requests {
			for step, text := range []string{"order received", "card charged", "receipt sent"} {
				at := time.Unix(0, noon).UTC().Add(time.Duration(10*request+step) * 10 * time.Millisecond)
				name := fileOf(request, step)
				files[name] = append(files[name], fmt.Sprintf("%s id=%d %s\n", at.Format(time.RFC3339Nano), request, text))
			}
		}
		delete(files, "")
		for name, lines := range files {
			require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(strings.Join(lines, "")), 0o600))
		}
		return []string{folder}
	}
	options := input.Options{Named: input.Layout{GroupBy: []string{"id"}}}
	m, _, err := Train(t.Context(), Training{Files: logs(func(int, int) string { return "all.log" }), Input: options})
	require.NoError(t, err)
	// services has the first step in one file, and the others in a second. Each has a range of requests.
	services := func(front, back [2]int) func(int, int) string {
		return func(request, step int) string {
			switch {
			case step == 0 && front[0] <= request && request < front[1]:
				return "front.log"
			case step > 0 && back[0] <= request && request < back[1]:
				return "back.log"
			}
			return ""
		}
	}
	// unfinished drops the last step of one request.
	unfinished := func(faulty int, fileOf func(int) string) func(int, int) string {
		return func(request, step int) string {
			if request == faulty && step == 2 {
				return ""
			}
			return fileOf(request)
		}
	}
	rotatedAt := func(seam int) func(int) string {
		return func(request int) string { return []string{"app.log.1", "app.log"}[min(request/seam, 1)] }
	}
	for name, c := range map[string]struct {
		fileOf            func(request, step int) string
		detected, partial int
	}{
		"copied in turn":           {services([2]int{0, 1180}, [2]int{20, 1200}), 0, 40},
		"copied the other way":     {services([2]int{20, 1200}, [2]int{0, 1180}), 0, 40},
		"a service stops":          {services([2]int{0, 1200}, [2]int{0, 1000}), 199, 1},
		"rotated":                  {unfinished(599, rotatedAt(600)), 1, 0},
		"rotated just before":      {unfinished(1169, rotatedAt(1170)), 1, 0},
		"a file for each job":      {unfinished(1170, strconv.Itoa), 1, 0},
		"unrelated, one ends soon": {unfinished(599, func(r int) string { return strconv.FormatBool(r < 600 && r%2 == 1) }), 0, 1},
		"unrelated, one goes on":   {unfinished(1170, func(r int) string { return strconv.FormatBool(r < 1165 && r%2 == 1) }), 1, 0},
	} {
		sequences, _, err := Score(Scoring{Files: logs(c.fileOf), Input: options, Model: m})
		require.NoError(t, err)
		detected, partial := 0, 0
		for _, s := range sequences {
			if s.Score >= verdict.DefaultThreshold {
				detected++
			}
			if s.Partial() {
				partial++
			}
		}
		assert.Equal(t, []int{c.detected, c.partial}, []int{detected, partial}, name)
	}
}
