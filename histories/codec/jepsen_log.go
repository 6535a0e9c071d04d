package codec

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/linpoint/linpoint/models"
)

const eventType = `:(?:invoke|ok|fail|info)`

var (
	// eventStart finds a process and a type, after whatever a logger put in front.
	eventStart = pattern(`(?i)(?:^|\s)(\d+|:?nemesis)\s+` + eventType + `(?:\s|$)`)
	// wholeEvent matches all four fields, from the process on.
	wholeEvent = pattern(`^\S+\s+\S+\s+:[^\s{}]+\s+[^\s}]`)
	// eventTail finds a type and an f, whatever became of the process.
	eventTail = pattern(`(?i)\s` + eventType + `\s+:\w`)
	// eventLike finds what is meant for an operation in a logger's line, even if it is damaged.
	eventLike = pattern(`(?i)^(?:\d+|:\S+)\s+:|\s` + eventType + `\s+:\w|\s\d+\s+:\w+\s+:\w|\s\d+\t:|jepsen\.util\W+(?:\d+(?:\s+:|\s*$)|\S*\s*` + eventType + `\b|\d+\s+\w+\s+:)`)
	// strayEvent does so in a line that continues another, where keywords in a row are usual.
	strayEvent = pattern(`(?i)^\d+\s+:\w*(?:\s|$)|\t:\S+\t:|(?:\S\s+` + eventType + `|\s\d+\s+:\w+)\s+:[\w-]+\s+[^\s}]`)
	// eventStub matches what is left of an operation after a prefix that operations have.
	eventStub = pattern(`^(?:\d+(?:\s+:|\s*$|\s+\w+\s+:)|` + eventType + `\b)`)
	// loggerLine matches a line that has a time, a level or a logger's name.
	loggerLine = pattern(`^\W?\d{2,4}[-/:]\d\d[-/:]|\b(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)\b|\bjepsen\.[\w.-]+(?::|\s+-)(?:\s|$)`)
	colour     = pattern("\x1b\\[[0-9;]*m")
	logLike    = pattern(`(?i)jepsen\.|\b(?:TRACE|DEBUG|INFO|WARN|ERROR)\b[^\t]`)
)

// A logReader reads history.txt, in which every line is an event, or a log, in which
// other lines may stand among them.
type logReader struct {
	jepsen
	isLog    bool
	prefixes []string // the outlines of what loggers have put before events
	outline  []byte
}

const maxPrefixes = 64

func readJepsenLog(in *input) error {
	r := &logReader{jepsen: jepsen{input: in}}
	return r.finish(in.eachLine(r.parse))
}

func (r *logReader) parse(line []byte, number int) error {
	if bytes.IndexByte(line, 0x1b) >= 0 {
		line = colour().ReplaceAll(line, nil)
	}
	bare := withoutData(line, "{", "}") // in which to look for events
	if start := eventStart().FindSubmatchIndex(bare); start != nil {
		if at := start[2]; at == 0 || !r.isLog || wholeEvent().Match(bare[at:]) || r.isLogged(line) {
			if !r.learn(line[:at], bare[:at]) {
				return errNoEvent(line)
			}
			e, err := logEvent(line[at:])
			if e.line = number; err != nil {
				return err
			}
			return r.add(e)
		}
	}
	if len(line) > 0 && !r.isOther(line, bare) {
		return errNoEvent(line)
	}
	return nil
}

func errNoEvent(line []byte) error {
	return fmt.Errorf(`expected "process :type :f value", but found %.80q`, line)
}

// learn notes the prefix of an event, and reports whether it is free of damaged ones.
func (r *logReader) learn(prefix, bare []byte) bool {
	if len(prefix) == 0 {
		return true
	}
	r.isLog, r.outline = true, appendOutline(r.outline[:0], prefix)
	if slices.ContainsFunc(r.prefixes, func(p string) bool { return p == string(r.outline) }) {
		return true
	}
	r.prefixes = append(r.prefixes[:min(len(r.prefixes), maxPrefixes)], string(r.outline))
	return !eventLike().Match(bare)
}

// isLogged reports whether a line has a logger's prefix. In a log, one that has none
// continues a message, such as a printed map or a stack trace.
func (r *logReader) isLogged(line []byte) bool {
	outline := string(appendOutline(nil, line))
	return loggerLine().Match(line) || slices.ContainsFunc(r.prefixes, func(p string) bool { return strings.HasPrefix(outline, p) })
}

// isOther reports whether a line that is no event was not meant for one either.
func (r *logReader) isOther(line, bare []byte) bool {
	if !r.isLog {
		r.isLog = logLike().Match(line) || loggerLine().Match(line)
		return (r.isLog || line[0] == '#' || line[0] == ';') && !eventLike().Match(bare)
	}
	outline := string(appendOutline(nil, line))
	for _, prefix := range r.prefixes {
		// A number alone may be the start of a time, but is more often an item of a list.
		isCut := strings.HasPrefix(prefix, outline) && (outline != "0" || r.unended)
		if rest, found := strings.CutPrefix(outline, prefix); isCut || found && eventStub().MatchString(rest) {
			return false
		}
	}
	if r.isLogged(line) {
		return !eventLike().Match(bare)
	}
	return !strayEvent().Match(bare)
}

// appendOutline appends text with a 0 for each number, so that times and workers are alike.
func appendOutline(outline, text []byte) []byte {
	for i, c := range text {
		if c-'0' > 9 {
			outline = append(outline, c)
		} else if i == 0 || text[i-1]-'0' > 9 {
			outline = append(outline, '0')
		}
	}
	return outline
}

// withoutData returns text with what is inside brackets blotted out, since printed data
// can look like an event. Brackets that do not close before the next tab hide nothing.
func withoutData(text []byte, openers, closers string) []byte {
	if !bytes.ContainsAny(text, openers) {
		return text
	}
	var open []int
	var spans [][2]int // the outermost so far
	for i, c := range text {
		switch n := len(open); {
		case c == '\t':
			open = open[:0]
		case strings.IndexByte(openers, c) >= 0:
			open = append(open, i)
		case n > 0 && strings.IndexByte(closers, c) >= 0:
			for len(spans) > 0 && spans[len(spans)-1][0] > open[n-1] {
				spans = spans[:len(spans)-1]
			}
			spans, open = append(spans, [2]int{open[n-1] + 1, i}), open[:n-1]
		}
	}
	text = bytes.Clone(text)
	for _, span := range spans {
		for i := span[0]; i < span[1]; i++ {
			text[i] = '_'
		}
	}
	return text
}

func logEvent(text []byte) (e event, err error) {
	s := &ednScanner{text: text}
	for _, field := range []*models.Value{&e.process, &e.kind, &e.f} {
		if *field, err = s.value(true); err != nil {
			return e, fmt.Errorf(`expected "process :type :f value": %w`, err)
		}
	}
	// An error may follow the value. A nemesis's value is only shown, and may be anything.
	fields := s.at
	rest := bytes.TrimSpace(text[fields:])
	if e.value, err = s.value(true); err != nil && e.isNemesis() {
		e.value, s.at = models.Of(string(bytes.ToValidUTF8(rest, []byte("?")))), fields
	} else if err != nil {
		return e, fmt.Errorf("the operation's value cannot be read: %w", err)
	} else if string(rest) == "n" || string(rest) == "ni" {
		return e, fmt.Errorf("the operation's value is %q, which is only the start of nil", rest)
	}
	after := bytes.TrimLeft(text[s.at:], " ")
	if len(after) == 0 {
		return e, nil
	}
	if bare := withoutData(text[s.at:], "{[", "}]"); eventStart().Match(bare) || eventTail().Match(bare) {
		return e, fmt.Errorf("another operation follows on the same line: %.80q", bytes.TrimSpace(after))
	}
	if tabbed := bytes.IndexByte(text[:len(text)-len(rest)], '\t') >= 0; tabbed && after[0] != '\t' && !e.isNemesis() {
		return e, fmt.Errorf("the operation's value, %.80q, is more than one value; a string needs quotes, and an error a tab before it", rest)
	}
	return e, nil
}
