package main

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/grammaranomaly/grammaranomaly/evaluation/dataset"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
	"github.com/grammaranomaly/grammaranomaly/internal/cli/input"
	"github.com/grammaranomaly/grammaranomaly/internal/model"
	"github.com/grammaranomaly/grammaranomaly/internal/template"
)

// The labelled HDFS blocks that the training set was not drawn from. Our
// normals are a sample, so precision and F1 are weighted to this ratio.
const hdfsNormal, hdfsAbnormal = 552_640, 16_838

type logged = batch.Logged

// A split is a data set cut into what is trained on and what is judged.
type split struct {
	name                    string
	settings                model.Settings
	train, normal, abnormal []logged
	// normalsPerAbnormal is the ratio to weight the normals to, or 0 for none.
	normalsPerAbnormal float64
}

func (s split) normalWeight() float64 {
	if s.normalsPerAbnormal == 0 {
		return 1
	}
	return s.normalsPerAbnormal * float64(len(s.abnormal)) / float64(len(s.normal))
}

// read returns the sequences of a file or folder of the data, as the command line finds them.
func read(name string, layout input.Layout, window time.Duration) []logged {
	sequences, _, err := batch.Read([]string{must(dataset.Find(name))}, input.Options{Named: layout}, window)
	return must(sequences, err)
}

func groupBy(field string) input.Layout { return input.Layout{GroupBy: []string{field}} }

// rows returns the fields of each line of a TSV file of the data.
func rows(name string) (all [][]string) {
	for _, line := range must(dataset.Read(name)) {
		all = append(all, strings.Split(line, "\t"))
	}
	return all
}

func loadSequences(name string) func() split {
	return sync.OnceValue(func() split {
		s := split{name: name, settings: model.Settings{Event: template.Spec{Attribute: model.DefaultEventField}}}
		if name == "hdfs" {
			s.normalsPerAbnormal = float64(hdfsNormal) / hdfsAbnormal
		}
		file := func(part string) []logged {
			return read("sequences/"+name+"/"+part+".txt.gz", input.Layout{Format: input.Sequences}, 0)
		}
		s.train, s.normal, s.abnormal = file("train"), file("normal"), file("abnormal")
		return s
	})
}

var (
	hdfs, adfa = loadSequences("hdfs"), loadSequences("adfa")
	bgl, xlock = loadSequences("bgl"), loadSequences("xlock")

	postgres, pino = loadRecording("postgres", "session"), loadRecording("node-pino", "reqId")
)

var rawHDFS = sync.OnceValue(func() split {
	layout, labels := input.Layout{KeyPattern: `blk_-?\d+`}, must(dataset.Read("raw/hdfs/anomalous.txt"))
	s := split{name: "raw/hdfs", train: read("raw/hdfs/train.log.gz", layout, 0)}
	for _, block := range read("raw/hdfs/test.log.gz", layout, 0) {
		if slices.Contains(labels, block.Key) {
			s.abnormal = append(s.abnormal, block)
		} else {
			s.normal = append(s.normal, block)
		}
	}
	return s
})

// A recording has two healthy runs, and one with faults.
type recording struct {
	split          // abnormal is left empty
	mixed []logged // in order of their start
	kinds map[string]string
}

func loadRecording(name, key string) func() recording {
	return sync.OnceValue(func() recording {
		folder := "recorded/" + name + "/"
		r := recording{split: split{name: name}, kinds: map[string]string{}}
		r.train, r.normal = read(folder+"train.log.gz", groupBy(key), 0), read(folder+"healthy.log.gz", groupBy(key), 0)
		r.mixed = read(folder+"mixed.log.gz", groupBy(key), 0)
		for _, row := range rows(folder + "faulty.tsv") {
			r.kinds[row[0]] = row[1]
		}
		return r
	})
}

// An injection is the traces around one of TrainTicket's faults.
type injection struct {
	file, kind, service string
	traces              []logged
}

const trainTicketFolder = "raw/trainticket-faults/"

var trainTicket = sync.OnceValues(func() (split, []injection) {
	traces := func(file string) []logged { return read(trainTicketFolder+file, groupBy("trace_id"), 0) }
	var injections []injection
	for _, row := range rows(trainTicketFolder + "faults.tsv")[1:] {
		injections = append(injections, injection{row[0], row[1], row[2], traces(row[0])})
	}
	return split{name: "trainticket", train: traces("train.jsonl.gz"), normal: traces("healthy.jsonl.gz")}, injections
})

// hadoop has the containers of each normal job, and those of the faulty jobs.
var hadoop = sync.OnceValues(func() (normalJobs [][]logged, faulty []logged) {
	for _, folder := range must(filepath.Glob(filepath.Join(must(dataset.Find("raw/hadoop")), "*", "*"))) {
		label := filepath.Base(filepath.Dir(folder))
		containers := read(filepath.Join("raw/hadoop", label, filepath.Base(folder)), groupBy("log.file.name"), 0)
		if label == "normal" {
			normalJobs = append(normalJobs, containers)
		} else {
			faulty = append(faulty, containers...)
		}
	}
	return normalJobs, faulty
})

func shuffled[T any](values []T, seed uint64) []T {
	mixed := slices.Clone(values)
	rand.New(rand.NewPCG(seed, 0)).Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })
	return mixed
}

// redrawn pools the normal sequences and draws a training set of the same size.
func (s split) redrawn(seed uint64) split {
	pool := shuffled(slices.Concat(s.train, s.normal), seed)
	s.train, s.normal = pool[:len(s.train)], pool[len(s.train):]
	return s
}

// polluted moves abnormal sequences into the training set, as a share of its size.
func (s split) polluted(share float64, seed uint64) split {
	abnormal, n := shuffled(s.abnormal, seed), int(share*float64(len(s.train)))
	s.train, s.abnormal = shuffled(slices.Concat(s.train, abnormal[:n]), seed), abnormal[n:]
	return s
}
