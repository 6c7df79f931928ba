package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// patience is how long a server may take over anything.
const patience = 30 * time.Second

// A server is a running program whose standard error is read line by line.
type server struct {
	cmd   *exec.Cmd
	lines chan string
}

func startServer(cmd *exec.Cmd) (*server, error) {
	log, logEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer logEnd.Close()
	cmd.Stderr = logEnd
	if err := cmd.Start(); err != nil {
		log.Close()
		return nil, err
	}
	// Room for all of one session, so that the server never waits for us.
	s := &server{cmd: cmd, lines: make(chan string, 10_000)}
	go func() {
		defer log.Close()
		defer close(s.lines)
		for scanner := bufio.NewScanner(log); scanner.Scan(); {
			s.lines <- strings.TrimSpace(scanner.Text())
		}
	}()
	return s, nil
}

// logUntil returns the next lines of the log, up to one that holds the text last.
func (s *server) logUntil(ctx context.Context, last string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var lines []string
	for {
		select {
		case line, running := <-s.lines:
			if !running {
				return nil, fmt.Errorf("the server stopped; its log ends in %q", lines[max(0, len(lines)-3):])
			}
			if lines = append(lines, line); strings.Contains(line, last) {
				return lines, nil
			}
		case <-ctx.Done():
			return nil, fmt.Errorf("waiting for the server to log %q: %w", last, ctx.Err())
		}
	}
}

func (s *server) stop() {
	_ = s.cmd.Process.Kill()
	_ = s.cmd.Wait()
}
