package verdict_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/finding"
	"github.com/grammaranomaly/grammaranomaly/internal/sequence"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict"
	"github.com/grammaranomaly/grammaranomaly/internal/verdict/verdicttest"
	"github.com/grammaranomaly/grammaranomaly/internal/wire"
)

func written(d *verdict.Detector) []byte {
	var w wire.Writer
	d.Write(&w)
	return w.Data
}

func readBack(f *verdicttest.Fixture, data []byte) (*verdicttest.Fixture, error) {
	r := wire.NewReader(data)
	d, err := verdict.Read(r, 3, verdict.Options{Vocabulary: f, Windows: f.Windows})
	return &verdicttest.Fixture{Detector: d, Names: f.Names}, errors.Join(err, r.Close())
}

func TestAStoredDetectorGivesTheSameAnswers(t *testing.T) {
	for name, f := range map[string]*verdicttest.Fixture{
		"requests": verdicttest.Train(t, slices.Concat(verdicttest.Healthy(1, 600), verdicttest.Faulty(2, 1, verdicttest.AllFaults...))),
		"windows":  (&verdicttest.Fixture{Windows: true}).Teach(t, verdicttest.Healthy(1, 100), false),
	} {
		read, err := readBack(f, written(f.Detector))
		require.NoError(t, err, name)
		assert.Equal(t, written(f.Detector), written(read.Detector), name)
		var probes []sequence.Sequence
		for _, request := range append(verdicttest.Healthy(3, 20), verdicttest.Faulty(4, 3, verdicttest.AllFaults...)...) {
			probes = append(probes, f.Sequence(request, sequence.Cut{}))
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
	f := verdicttest.Train(t, verdicttest.Healthy(1, 600))
	whole := written(f.Detector)
	f.KeepFirstEvidence()
	read, err := readBack(f, written(f.Detector))
	require.NoError(t, err)
	assert.Equal(t, whole, written(read.Detector))
}

func TestACutDetectorIsRefused(t *testing.T) {
	f := verdicttest.Train(t, verdicttest.Healthy(1, 30))
	data := written(f.Detector)
	for length := 0; length < len(data); length += 7 {
		_, err := readBack(f, data[:length])
		assert.Error(t, err, "%d of %d bytes", length, len(data))
	}
}

func TestADetectorOfNoSequencesFindsNothing(t *testing.T) {
	none := (&verdicttest.Fixture{Names: verdicttest.Words("tick")}).Teach(t, nil, false)
	read, err := readBack(none, written(none.Detector))
	require.NoError(t, err)
	assert.Zero(t, read.Distinct())
	s := read.Sequence(verdicttest.Words("tick crash!!"), sequence.Cut{})
	var findings finding.Findings
	assert.Zero(t, read.Examine(s, &findings).Score)
	assert.Empty(t, findings.List)
	assert.Empty(t, read.Explain(s).Reason)

	taught := read.Teach(t, verdicttest.Healthy(1, 300), false).Teach(t, nil, false)
	assert.Equal(t, len(verdicttest.AllFaults), taught.Detected(verdicttest.Faulty(2, 1, verdicttest.AllFaults...), verdict.DefaultThreshold))
}
