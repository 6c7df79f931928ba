package logtext

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestStatuses(t *testing.T) {
	for digits, want := range map[string][2]Status{"200": {200, 200}, "451": {451, 451}, "460": {0, 460}, "554": {554, 554}, "600": {}, "099": {}, "20": {}, "2xx": {}} {
		assert.Equal(t, want, [2]Status{ParseStatus(digits), ParseAnyStatus(digits)}, digits)
	}
	for status, want := range map[Status][3]bool{0: {}, 204: {true}, 304: {true}, 307: {}, 404: {false, true}, 503: {false, true, true}} {
		assert.Equal(t, want, [3]bool{status.IsEveryday(), status.IsFailure(), status.IsServerError()}, status)
	}
}
