package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// The files of a recording. Each log line starts with the key of its session.
const (
	trainingFile = "train.log.gz"
	testFile     = "test.log.gz"
	faultsFile   = "faults.txt" // a key and a description on each line
	keyPattern   = `^s\d+`
)

// A program is a server to record.
type program struct {
	name string
	// start runs the program at path, with dir for its files.
	start func(ctx context.Context, path, dir string) (*server, traffic, error)
}

// traffic is what clients do to one running server.
type traffic struct {
	healthy func(*rand.Rand) session
	faults  []session
}

// A session is one connection or datagram. Sessions run one at a time, which
// is how lines get their key: neither program logs one that is not reused.
type session struct {
	fault    string // what goes wrong, or ""
	run      func() error
	lastLine string // part of the line that ends the session's log
}

type size struct{ training, healthy int }

func (p program) path() (string, error) {
	for _, name := range []string{p.name, "/usr/sbin/" + p.name} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("%[1]s is not installed; on Debian or Ubuntu run: sudo apt-get install %[1]s", p.name)
}

// record writes into dir a healthy log, and one with each fault at a random place.
func record(ctx context.Context, p program, dir string, n size) error {
	path, err := p.path()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", p.name)
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	s, clients, err := p.start(ctx, path, scratch)
	if err != nil {
		return err
	}
	defer s.stop()

	rng := rand.New(rand.NewPCG(1, 1))
	var sessions []session
	for range n.training + n.healthy {
		sessions = append(sessions, clients.healthy(rng))
	}
	sessions = append(sessions, clients.faults...)
	mixed := sessions[n.training:]
	rng.Shuffle(len(mixed), func(i, j int) { mixed[i], mixed[j] = mixed[j], mixed[i] })

	var training, test, faults bytes.Buffer
	for i, session := range sessions {
		key, log := fmt.Sprintf("s%04d", i+1), &training
		if i >= n.training {
			log = &test
		}
		if err := session.run(); err != nil {
			return fmt.Errorf("session %s: %w", key, err)
		}
		lines, err := s.logUntil(ctx, session.lastLine)
		if err != nil {
			return fmt.Errorf("session %s: %w", key, err)
		}
		for _, line := range lines {
			fmt.Fprintln(log, key, line)
		}
		if session.fault != "" {
			fmt.Fprintln(&faults, key, session.fault)
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	return errors.Join(
		writeZipped(filepath.Join(dir, trainingFile), training.Bytes()),
		writeZipped(filepath.Join(dir, testFile), test.Bytes()),
		os.WriteFile(filepath.Join(dir, faultsFile), faults.Bytes(), 0o644),
	)
}

func writeZipped(path string, text []byte) error {
	var zipped bytes.Buffer
	w, _ := gzip.NewWriterLevel(&zipped, gzip.BestCompression)
	_, err := w.Write(text)
	return errors.Join(err, w.Close(), os.WriteFile(path, zipped.Bytes(), 0o644))
}

// talk opens a connection to a port on loopback for the time of one conversation.
func talk(network, port string, converse func(net.Conn) error) error {
	conn, err := net.DialTimeout(network, net.JoinHostPort("127.0.0.1", port), patience)
	if err != nil {
		return err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return err
	}
	return converse(conn)
}

// sendAndLeave is a client that does not wait for an answer.
func sendAndLeave(network, port, text string) func() error {
	return func() error {
		return talk(network, port, func(conn net.Conn) error {
			_, err := conn.Write([]byte(text))
			return err
		})
	}
}
