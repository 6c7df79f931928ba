package logrecord

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strings"

	"github.com/cespare/xxhash/v2"
	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/plog"
)

// Contents sums up a record.
type Contents struct {
	// Hash is the same when a file is read again, and in every run: it leaves out the
	// observed time, the order of attributes, and the verdict of an earlier hop.
	Hash uint64
	// Numbered is set if an attribute tells the record from all others of its kind.
	Numbered bool
	// Judged is set if it has the verdict of an earlier hop.
	Judged bool
}

// Digest goes over a record once.
func Digest(record plog.LogRecord) Contents {
	var c Contents
	span := record.SpanID()
	hash := mix(uint64(record.Timestamp())+uint64(record.SeverityNumber())<<56, binary.LittleEndian.Uint64(span[:]))
	if name := record.EventName(); name != "" {
		hash = mix(hash, xxhash.Sum64String(name))
	}
	c.Hash = mix(mix(hash, c.addValue(record.Body())), c.addMap(record.Attributes()))
	return c
}

// HashOrigin returns what stands for a resource, and for it with a scope, whatever the
// order of their attributes.
func HashOrigin(resource pcommon.Resource, scope pcommon.InstrumentationScope) (ofResource, ofBoth uint64) {
	var c Contents
	ofResource = c.addMap(resource.Attributes())
	return ofResource, mix(ofResource, xxhash.Sum64String(scope.Name())+c.addMap(scope.Attributes()))
}

func (c *Contents) addMap(m pcommon.Map) (hash uint64) {
	for key, value := range m.All() {
		valueHash := c.addValue(value)
		switch {
		case key == "log.file.record_offset" || key == "log.file.record_number" || key == "log.record.uid":
			c.Numbered = true
		case strings.HasPrefix(key, "anomaly."):
			c.Judged = true
			continue
		}
		hash += mix(uint64(len(key)), valueHash) // names vary little, and hashing them would cost as much again
	}
	return hash
}

func (c *Contents) addValue(value pcommon.Value) (hash uint64) {
	switch value.Type() {
	case pcommon.ValueTypeStr:
		return xxhash.Sum64String(value.Str())
	case pcommon.ValueTypeInt:
		return uint64(value.Int())
	case pcommon.ValueTypeDouble:
		return math.Float64bits(value.Double())
	case pcommon.ValueTypeBool:
		if value.Bool() {
			return 1
		}
	case pcommon.ValueTypeBytes:
		return xxhash.Sum64(value.Bytes().AsRaw())
	case pcommon.ValueTypeMap:
		return c.addMap(value.Map())
	case pcommon.ValueTypeSlice:
		for _, element := range value.Slice().All() {
			hash = mix(hash, c.addValue(element))
		}
	}
	return hash
}

// mix folds a 128-bit product, so that each bit of the result depends on all of both.
func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a^0x9e3779b97f4a7c15, b^0xc2b2ae3d27d4eb4f)
	return high ^ low
}
