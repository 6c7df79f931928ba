package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

var lighttpd = program{name: "lighttpd", start: startLighttpd}

const (
	lighttpdConfig = `
server.document-root = %q
server.bind = "127.0.0.1"
server.port = %s
server.modules = ("mod_indexfile", "mod_cgi")
index-file.names = ("index.html")
mimetype.assign = (".html" => "text/html", ".css" => "text/css")
cgi.assign = (".cgi" => "/bin/sh")
cgi.limits = ("read-timeout" => 3)
debug.log-state-handling = "enable"
debug.log-request-handling = "enable"
debug.log-request-header = "enable"
debug.log-response-header = "enable"
`
	httpEnd   = "state:connect at loop exit"
	cgiHeader = `printf 'Content-Type: text/plain\r\n\r\n'; `
)

var siteFiles = map[string]string{
	"index.html":      "<p>Home</p>",
	"docs/index.html": "<p>Docs</p>",
	"style.css":       strings.Repeat("p { margin: 0 }\n", 500),
	"search.cgi":      cgiHeader + `echo "nothing found"`,
	"upload.cgi":      cgiHeader + `wc -c`,
	"hang.cgi":        `exec sleep 20`,
	"crash.cgi":       `exit 1`,
}

func startLighttpd(ctx context.Context, path, dir string) (*server, traffic, error) {
	port, err := freePort()
	if err != nil {
		return nil, traffic{}, err
	}
	files := map[string]string{"lighttpd.conf": fmt.Sprintf(lighttpdConfig, filepath.Join(dir, "site"), port)}
	for name, text := range siteFiles {
		files["site/"+name] = text
	}
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			return nil, traffic{}, err
		}
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			return nil, traffic{}, err
		}
	}
	s, err := startServer(exec.Command(path, "-D", "-f", filepath.Join(dir, "lighttpd.conf")))
	if err != nil {
		return nil, traffic{}, err
	}
	// It says this only once the port is its own.
	if _, err := s.logUntil(ctx, "server started"); err != nil {
		s.stop()
		return nil, traffic{}, err
	}
	w := site{port}
	return s, traffic{w.healthy, w.faults()}, nil
}

func freePort() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port), nil
}

// A site is the port of a running lighttpd.
type site struct{ port string }

func request(method, target, body string, headers ...string) string {
	if body != "" {
		headers = append(headers, fmt.Sprint("Content-Length: ", len(body)))
	}
	head := append([]string{method + " " + target + " HTTP/1.1", "Host: localhost"}, headers...)
	return strings.Join(head, "\r\n") + "\r\n\r\n" + body
}

func (w site) healthy(rng *rand.Rand) session {
	requests := make([]string, 1+rng.IntN(3))
	for i := range requests {
		requests[i] = randomRequest(rng)
	}
	return w.connection("", requests...)
}

func randomRequest(rng *rand.Rand) string {
	switch n := rng.IntN(100); {
	case n < 40:
		return request("GET", []string{"/", "/index.html", "/docs/", "/style.css"}[rng.IntN(4)], "")
	case n < 50:
		return request("GET", "/style.css", "", "If-Modified-Since: Fri, 01 Jan 2100 00:00:00 GMT")
	case n < 55:
		return request("GET", "/style.css", "", fmt.Sprintf("Range: bytes=%d-", rng.IntN(1000)))
	case n < 60:
		return request("HEAD", "/index.html", "")
	case n < 65:
		return request("GET", "/docs", "")
	case n < 72:
		return request("GET", fmt.Sprintf("/page%d.html", rng.IntN(1000)), "")
	case n < 90:
		return request("GET", fmt.Sprint("/search.cgi?page=", rng.IntN(50)), "")
	}
	return request("POST", "/upload.cgi", strings.Repeat("x", 1+rng.IntN(2000)))
}

// connection sends each request once the one before is answered.
func (w site) connection(fault string, requests ...string) session {
	return session{fault, func() error {
		return talk("tcp", w.port, func(conn net.Conn) error {
			responses := bufio.NewReader(conn)
			for _, text := range requests {
				if _, err := io.WriteString(conn, text); err != nil {
					return err
				}
				method, _, _ := strings.Cut(text, " ")
				response, err := http.ReadResponse(responses, &http.Request{Method: method})
				if err != nil {
					return err
				}
				if err := response.Body.Close(); err != nil { // reads to the body's end
					return err
				}
			}
			return nil
		})
	}, httpEnd}
}

func (w site) faults() []session {
	upload := request("POST", "/upload.cgi", strings.Repeat("x", 1000))
	return []session{
		w.connection("CGI hangs", request("GET", "/hang.cgi", "")),
		w.connection("CGI exits with no output", request("GET", "/crash.cgi", "")),
		w.connection("request is not HTTP", "HELO localhost\r\n\r\n"),
		{"client dies in mid-upload", sendAndLeave("tcp", w.port, upload[:len(upload)-500]), httpEnd},
		{"client dies in mid-header", sendAndLeave("tcp", w.port, upload[:30]), httpEnd},
	}
}
