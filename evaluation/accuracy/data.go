package main

import (
	"math/rand/v2"
	"slices"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/logrecord"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The labelled HDFS blocks that the training set was not drawn from. Our
// normals are a sample, so precision and F1 are weighted to this ratio.
const hdfsNormal, hdfsAbnormal = 552_640, 16_838

// A sequence is the text of each of its events or messages.
type sequence = []string

// A split is a data set cut into what is trained on and what is judged.
type split struct {
	name                    string
	spec                    template.Spec
	train, normal, abnormal []sequence
	// normalsPerAbnormal is the ratio to weight the normals to, or 0 for none.
	normalsPerAbnormal float64
}

func (s split) normalWeight() float64 {
	if s.normalsPerAbnormal == 0 {
		return 1
	}
	return s.normalsPerAbnormal * float64(len(s.abnormal)) / float64(len(s.normal))
}

func loadSequences(name string) (split, error) {
	s := split{name: name, spec: template.Spec{Attribute: "event"}}
	if name == "hdfs" {
		s.normalsPerAbnormal = float64(hdfsNormal) / hdfsAbnormal
	}
	for file, into := range map[string]*[]sequence{"train": &s.train, "normal": &s.normal, "abnormal": &s.abnormal} {
		var err error
		if *into, err = dataset.Sequences("sequences/" + name + "/" + file + ".txt.gz"); err != nil {
			return split{}, err
		}
	}
	return s, nil
}

func loadRawHDFS() (split, error) {
	s := split{name: "raw/hdfs"}
	labels, err := dataset.Read("raw/hdfs/anomalous.txt")
	if err != nil {
		return split{}, err
	}
	if _, s.train, err = loadBlocks("raw/hdfs/train.log.gz"); err != nil {
		return split{}, err
	}
	keys, blocks, err := loadBlocks("raw/hdfs/test.log.gz")
	for i, block := range blocks {
		if slices.Contains(labels, keys[i]) {
			s.abnormal = append(s.abnormal, block)
		} else {
			s.normal = append(s.normal, block)
		}
	}
	return s, err
}

func loadBlocks(name string) (keys []string, blocks []sequence, err error) {
	pattern, err := logrecord.CompileKeyPattern(`blk_-?\d+`)
	if err != nil {
		return nil, nil, err
	}
	lines, err := dataset.Read(name)
	index := map[string]int{}
	for _, line := range lines {
		id := pattern.Find(line)
		if _, ok := index[id]; !ok {
			index[id] = len(keys)
			keys, blocks = append(keys, id), append(blocks, nil)
		}
		blocks[index[id]] = append(blocks[index[id]], line)
	}
	return keys, blocks, err
}

func shuffled(sequences []sequence, seed uint64) []sequence {
	mixed := slices.Clone(sequences)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })
	return mixed
}

// redrawn pools the normal sequences and draws a training set of the same size.
func (s split) redrawn(seed uint64) split {
	pool := shuffled(slices.Concat(s.train, s.normal), seed)
	s.train, s.normal = pool[:len(s.train)], pool[len(s.train):]
	return s
}

// pollute moves abnormal sequences into the training set, as a share of its size.
func pollute(share float64) func(split, uint64) split {
	return func(s split, seed uint64) split {
		abnormal, n := shuffled(s.abnormal, seed), int(share*float64(len(s.train)))
		s.train, s.abnormal = shuffled(slices.Concat(s.train, abnormal[:n]), seed), abnormal[n:]
		return s
	}
}
