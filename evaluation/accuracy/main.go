// Command accuracy prints the tables of docs/accuracy.md and docs/internals/evaluation.md.
// Its arguments name the tables to print. With none, it prints all.
package main

import (
	"log"
	"os"
	"slices"
)

type section struct {
	name  string
	print func(method)
}

var sections = []section{
	{"outages", printOutages},
	{"given", printGiven},
	{"redrawn", printRedrawn},
	{"polluted", printPolluted},
	{"recorded", printRecorded},
	{"hadoop", printHadoop},
	{"windows", printWindows},
	{"incidents", printIncidents},
	{"constants", printConstants},
}

func main() {
	log.SetFlags(0)
	names, wanted := each(sections, func(s section) string { return s.name }), os.Args[1:]
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			log.Fatalf("there is no table %q; choose among %q", name, names)
		}
	}
	for _, s := range sections {
		if len(wanted) == 0 || slices.Contains(wanted, s.name) {
			s.print(released())
		}
	}
}

// must ends the program on an error: no table can be printed without its data.
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
