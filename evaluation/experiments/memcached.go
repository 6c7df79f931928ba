package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

var memcached = program{name: "memcached", start: startMemcached}

const (
	connectionEnd = "going from conn_closing to conn_closed"
	datagramEnd   = "going from conn_waiting to conn_read"
	// A datagram starts with a request id, its own number, how many there are, and zero.
	onlyDatagram = "\x00\x01\x00\x00\x00\x01\x00\x00"
	firstOfTwo   = "\x00\x01\x00\x00\x00\x02\x00\x00"
)

func startMemcached(ctx context.Context, path, dir string) (*server, traffic, error) {
	// Port -1 is any free one. The LRU threads would log in the midst of sessions.
	cmd := exec.Command(path, "-vvv", "-l", "127.0.0.1", "-p", "-1", "-U", "-1", "-t", "1", "-o", "no_lru_crawler,no_lru_maintainer")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "-u", "root")
	}
	portsFile := filepath.Join(dir, "ports")
	cmd.Env = append(os.Environ(), "MEMCACHED_PORT_FILENAME="+portsFile)
	s, err := startServer(cmd)
	if err != nil {
		return nil, traffic{}, err
	}
	var c cache
	if _, err = s.logUntil(ctx, "server listening (udp)"); err == nil {
		c, err = readPorts(portsFile)
	}
	if err != nil {
		s.stop()
		return nil, traffic{}, err
	}
	return s, traffic{c.healthy, c.faults()}, nil
}

// A cache is the ports of a running memcached.
type cache struct{ tcp, udp string }

func readPorts(path string) (cache, error) {
	ports := regexp.MustCompile(`TCP INET: (\d+)\s+UDP INET: (\d+)`)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		text, _ := os.ReadFile(path) // it appears once memcached listens
		if found := ports.FindStringSubmatch(string(text)); found != nil {
			return cache{found[1], found[2]}, nil
		}
	}
	return cache{}, errors.New("memcached did not tell its ports")
}

func (c cache) healthy(rng *rand.Rand) session {
	if rng.IntN(4) == 0 {
		return c.datagram(randomCommand(rng))
	}
	commands := make([]string, 1+rng.IntN(4))
	for i := range commands {
		commands[i] = randomCommand(rng)
	}
	return c.connection("", rng.IntN(2) == 0, commands...)
}

// randomCommand draws from few enough keys that both hits and misses are usual.
func randomCommand(rng *rand.Rand) string {
	item, counter := func() string { return fmt.Sprint("item", rng.IntN(200)) }, fmt.Sprint("views", rng.IntN(200))
	store := func(verb, key, value string) string {
		return fmt.Sprintf("%s %s 0 0 %d\r\n%s\r\n", verb, key, len(value), value)
	}
	value := strings.Repeat("v", 1+rng.IntN(300))
	switch n := rng.IntN(100); {
	case n < 40:
		return "get " + item() + "\r\n"
	case n < 48:
		return "get " + item() + " " + item() + " " + item() + "\r\n"
	case n < 68:
		return store("set", item(), value)
	case n < 72:
		return store("append", item(), "more")
	case n < 84:
		return "delete " + item() + "\r\n"
	case n < 89:
		return "touch " + item() + " 3600\r\n"
	case n < 94:
		return store("add", counter, "0")
	}
	return "incr " + counter + " 1\r\n"
}

// connection sends each command once the one before is answered.
func (c cache) connection(fault string, quits bool, commands ...string) session {
	return session{fault, func() error {
		return talk("tcp", c.tcp, func(conn net.Conn) error {
			replies := bufio.NewReader(conn)
			for _, command := range commands {
				if _, err := io.WriteString(conn, command); err != nil {
					return err
				}
				if err := readReply(replies); err != nil {
					return err
				}
			}
			if !quits {
				return nil
			}
			_, err := io.WriteString(conn, "quit\r\n")
			return err
		})
	}, connectionEnd}
}

func readReply(replies *bufio.Reader) error {
	for {
		line, err := replies.ReadString('\n')
		if err != nil || !strings.HasPrefix(line, "VALUE ") {
			return err
		}
		if _, err := replies.ReadString('\n'); err != nil {
			return err
		}
	}
}

func (c cache) datagram(command string) session {
	return session{"", func() error {
		return talk("udp", c.udp, func(conn net.Conn) error {
			if _, err := io.WriteString(conn, onlyDatagram+command); err != nil {
				return err
			}
			_, err := conn.Read(make([]byte, 2048))
			return err
		})
	}, datagramEnd}
}

func (c cache) faults() []session {
	return []session{
		{"client dies in mid-value", sendAndLeave("tcp", c.tcp, "set item1 0 0 300\r\nvvv"), connectionEnd},
		{"client dies in mid-command", sendAndLeave("tcp", c.tcp, "set ite"), connectionEnd},
		c.connection("value longer than declared", false, "set item1 0 0 1\r\nvvv\r\n"),
		c.connection("counter holds text", true, "set item1 0 0 3\r\nvvv\r\n", "incr item1 1\r\n"),
		{"UDP request in two parts", sendAndLeave("udp", c.udp, firstOfTwo+"get item1\r\n"), datagramEnd},
		{"malformed UDP packet", sendAndLeave("udp", c.udp, onlyDatagram+"\x80\x00\x00\x00\x00\x00"), datagramEnd},
	}
}
