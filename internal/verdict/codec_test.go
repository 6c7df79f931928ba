package verdict

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

func written(d *Detector) []byte {
	var w wire.Writer
	d.Write(&w)
	return w.Data
}

func (f *fixture) read(data []byte) (*fixture, error) {
	r := wire.NewReader(data)
	d, err := Read(r, 3, Options{Vocabulary: f, Windows: f.method == &forWindows})
	return &fixture{Detector: d, names: f.names}, errors.Join(err, r.Close())
}

func TestAStoredDetectorGivesTheSameAnswers(t *testing.T) {
	c := newClockwork(1)
	for name, f := range map[string]*fixture{
		"requests": train(t, slices.Concat(healthy(1, 600), faulty(2, 1, allFaults...))),
		"times":    trainTimed(t, 300, func() []timedStep { return c.payment(0) }),
		"windows":  (&fixture{Detector: &Detector{method: &forWindows}}).teach(t, healthy(1, 100), false),
	} {
		read, err := f.read(written(f.Detector))
		require.NoError(t, err, name)
		assert.Equal(t, written(f.Detector), written(read.Detector), name)
		probes := []sequence.Sequence{f.timed(c.payment(time.Second))}
		for _, request := range append(healthy(3, 20), faulty(4, 3, allFaults...)...) {
			probes = append(probes, f.sequence(request, sequence.Cut{}))
		}
		for _, s := range probes {
			var want, got finding.Findings
			assert.Equal(t, f.Examine(s, &want), read.Examine(s, &got), name)
			assert.Equal(t, want, got, name)
			assert.Equal(t, f.Explain(s), read.Explain(s), name)
		}
	}
}

func TestEvidenceThatAFileLacksIsTrainedAsItOpens(t *testing.T) {
	f := train(t, healthy(1, 600))
	whole := written(f.Detector)
	f.members = f.members[:1]
	read, err := f.read(written(f.Detector))
	require.NoError(t, err)
	assert.Equal(t, whole, written(read.Detector))
}

func TestACutDetectorIsRefused(t *testing.T) {
	f := train(t, healthy(1, 30))
	data := written(f.Detector)
	for length := 0; length < len(data); length += 7 {
		_, err := f.read(data[:length])
		assert.Error(t, err, "%d of %d bytes", length, len(data))
	}
}

func TestADetectorOfNoSequencesFindsNothing(t *testing.T) {
	none := (&fixture{Detector: &Detector{}, names: words("tick")}).teach(t, nil, false)
	read, err := none.read(written(none.Detector))
	require.NoError(t, err)
	assert.Zero(t, read.Distinct())
	s := read.sequence(words("tick crash!!"), sequence.Cut{})
	var findings finding.Findings
	assert.Zero(t, read.Examine(s, &findings).Score)
	assert.Empty(t, findings.List)
	assert.Empty(t, read.Explain(s).Reason)

	taught := read.teach(t, healthy(1, 300), false).teach(t, nil, false)
	assert.Equal(t, len(allFaults), taught.detected(faulty(2, 1, allFaults...), DefaultThreshold))
}
