package template_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

func TestRetainKeepsAllThatIsKnownOfTheWantedEvents(t *testing.T) {
	lines := append([]string{"a line that is long gone"}, shopLines()...)
	for _, spec := range []template.Spec{{}, {Attribute: "call"}} {
		miner, err := template.NewMiner(spec)
		require.NoError(t, err)
		old := teach(t, miner, lines...)
		wanted := make([]bool, old.Len())
		for id := range wanted {
			wanted[id] = template.ID(id) != old.Match(text(lines[0]))
		}
		kept, ids := old.Retain(wanted)
		data, err := kept.MarshalBinary()
		require.NoError(t, err)
		stored, err := template.UnmarshalVocabulary(data)
		require.NoError(t, err)

		for _, v := range []*template.Vocabulary{kept, stored} {
			assert.Equal(t, old.Len()-1, v.Len())
			assert.False(t, v.Match(text(lines[0])).Known())
			for _, line := range lines[1:] {
				was, value := old.Read(text(line))
				is, sameValue := v.Read(text(line))
				require.Equal(t, ids[was], is, line)
				require.Equal(t, value, sameValue, line)
				require.Equal(t, old.Name(was), v.Name(is))
				require.Equal(t, old.Severity(was), v.Severity(is))
				require.Equal(t, old.ValueStats(was, value), v.ValueStats(is, value))
			}
		}
		assert.True(t, old.Match(text(lines[0])).Known())
	}
}
