package report

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	htmltemplate "html/template"
	"io"
	"strings"

	"github.com/grammaranomaly/grammaranomaly/internal/cli/batch"
)

//go:embed page
var pageFiles embed.FS

// Page is what an HTML report shows besides the scores.
type Page struct {
	Model    string
	Files    []string
	Warnings []string
	// Spool has the lines of the records.
	Spool *batch.Spool
	// History is the replay of the records and their sequences.
	History batch.History
}

// joinPageFiles returns some of the page's files as one text.
func joinPageFiles(names ...string) string {
	var text strings.Builder
	for _, name := range names {
		content, err := pageFiles.ReadFile("page/" + name)
		if err != nil {
			panic(err)
		}
		text.Write(content)
	}
	return text.String()
}

// WriteHTML writes one page that needs no other file and makes no request.
func (s Scores) WriteHTML(w io.Writer, page Page) error {
	data, err := s.pageData(page)
	if err != nil {
		return err
	}
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	style, script := joinPageFiles("page.css"), joinPageFiles("common.js", "histogram.js", "detail.js", "ranking.js", "records.js", "timeline.js", "page.js")
	return htmltemplate.Must(htmltemplate.ParseFS(pageFiles, "page/page.html")).Execute(w, struct {
		Policy string
		Style  htmltemplate.CSS
		Script htmltemplate.JS
		Data   *pageData
	}{
		Policy: "default-src 'none'; style-src " + digest(style) + "; script-src " + digest(script),
		Style:  htmltemplate.CSS(style),
		Script: htmltemplate.JS(script),
		Data:   data,
	})
}
