package template_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

func stored(m *template.Miner) []byte {
	var w wire.Writer
	m.Clone().Write(&w)
	return w.Data
}

// mineWithStops stores the miner and goes on from that after each run of lines. It returns each line's event.
func mineWithStops(t *testing.T, runs ...[]string) (*template.Vocabulary, []template.ID) {
	t.Helper()
	m := newMiner(t, template.Spec{})
	var drafts []template.Draft
	for i, lines := range runs {
		if i > 0 {
			r := wire.NewReader(stored(m))
			m = template.ReadMiner(r)
			require.NoError(t, r.Close())
		}
		for _, line := range lines {
			draft, err := m.Add(text(line))
			require.NoError(t, err)
			drafts = append(drafts, draft)
		}
	}
	v, ids := m.Freeze()
	events := make([]template.ID, len(drafts))
	for i, draft := range drafts {
		events[i] = ids[draft]
	}
	return v, events
}

func encoded(t *testing.T, v *template.Vocabulary) []byte {
	data, err := v.MarshalBinary()
	require.NoError(t, err)
	return data
}

func TestAResumedMinerLearnsTheSame(t *testing.T) {
	var lines []string
	for i := range 600 {
		status := []int{200, 200, 200, 200, 404}[i%5]
		lines = append(lines,
			fmt.Sprintf("mail sent to %s", []string{"jdoe", "mkowalski", "tnguyen", "rgupta", "asmith"}[i/40%5]),
			fmt.Sprintf("moved to queue plan=%s", []string{"gold", "silver", "bronze", "basic"}[i/150]), // no run has enough of these
			fmt.Sprintf("Sent %d in %dms, 0 retries", status, 20+i*37%50),
			`replied "all is well"`)
	}
	whole, want := mineWithStops(t, lines)
	resumed, got := mineWithStops(t, slices.Collect(slices.Chunk(lines, 170))...)
	assert.Equal(t, want, got)
	assert.Equal(t, 4, resumed.Len())
	assert.Equal(t, encoded(t, whole), encoded(t, resumed))
}

func TestStoringChangesNoMiner(t *testing.T) {
	plain, storing := newMiner(t, template.Spec{}), newMiner(t, template.Spec{})
	for _, line := range []string{"mail sent to jdoe", "fax for jdoe", "mail sent to mkowalski", "mail sent to tnguyen"} {
		for _, m := range []*template.Miner{plain, storing} {
			_, err := m.Add(text(line))
			require.NoError(t, err)
		}
		stored(storing)
	}
	assert.Equal(t, stored(plain), stored(storing))
}

func storedAfter(t *testing.T, lines ...string) string {
	m := newMiner(t, template.Spec{})
	for _, line := range lines {
		_, err := m.Add(text(line))
		require.NoError(t, err)
	}
	return string(stored(m))
}

// Equal bytes show that not even a hash of them is stored.
func TestAStoredMinerDoesNotDependOnValues(t *testing.T) {
	linesWith := func(suffix string, digit int) (lines []string) {
		for i := range 40 {
			name := "kowal" + strings.Repeat("z", i%7) + "ski" + suffix
			lines = append(lines, "mail sent to "+name,
				fmt.Sprintf(`{"msg":"voucher used","voucher_code":"AB%d%dX","city":"Zw%sburg%s","amount":1234%d}`, i, digit, strings.Repeat("o", i), suffix, digit))
		}
		return lines
	}
	assert.Equal(t, storedAfter(t, linesWith("x", 1)...), storedAfter(t, linesWith("q", 2)...))

	for _, marked := range secretLines {
		line, secrets := plainAndSecrets(marked)
		for _, secret := range secrets {
			if !strings.HasPrefix(line, "code ") {
				assert.Equal(t, strings.Count(storedAfter(t), secret), strings.Count(storedAfter(t, line, line), secret), line) // the word lists have some
			}
		}
	}
}

func TestStopsChangeFewEventsOfRealLogs(t *testing.T) {
	for _, system := range []string{"Android", "BGL", "HDFS", "Hadoop", "HealthApp", "Mac", "OpenSSH", "Proxifier", "Thunderbird", "Windows", "Zookeeper"} {
		t.Run(system, func(t *testing.T) {
			lines, err := dataset.Lines(dataset.Path(t, "templates/"+system+"_2k.log.gz"))
			require.NoError(t, err)
			whole, want := mineWithStops(t, lines)
			resumed, got := mineWithStops(t, slices.Collect(slices.Chunk(lines, 200))...)
			same := 0
			for i, line := range lines {
				require.Equal(t, got[i], resumed.Match(text(line)), line)
				if whole.Name(want[i]) == resumed.Name(got[i]) {
					same++
				}
			}
			t.Logf("%d events without stops, %d with nine; %d of %d lines have the same template", whole.Len(), resumed.Len(), same, len(lines))
			assert.Greater(t, same, len(lines)*97/100)
		})
	}
}

func FuzzReadMiner(f *testing.F) {
	m := newMiner(f, template.Spec{})
	for _, line := range []string{"mail sent to jdoe", "mail sent to tnguyen", "Sent 200 in 73ms"} {
		_, _ = m.Add(text(line))
	}
	f.Add(stored(m))
	f.Fuzz(func(_ *testing.T, data []byte) {
		if m := template.ReadMiner(wire.NewReader(data)); m != nil {
			_, _ = m.Add(text("mail sent to rgupta"))
			stored(m)
		}
	})
}
