package codec

import (
	"bytes"
	"fmt"

	"github.com/linpoint/linpoint/models"
)

var (
	// eventStart finds a process and a type, after whatever a logger put in front.
	eventStart = pattern(`(?i)(?:^|\s)(\d+|:?nemesis)\s+:(?:invoke|ok|fail|info)(?:\s|$)`)
	// eventLike finds what is meant for an operation, even if it is damaged.
	eventLike = pattern(`(?i)^(?:\d+|:\S+)\s+:|\s\d+\t:\S+\t:|jepsen\.util\W+(?:\d+(?:\s+:|\s*$)|\S*\s*:(?:invoke|ok|fail|info)\b|\d+\s+\w+\s+:)`)
	colour    = pattern("\x1b\\[[0-9;]*m")
	logLike   = pattern(`(?i)jepsen\.|\b(?:TRACE|DEBUG|INFO|WARN|ERROR)\b[^\t]`)
)

// readJepsenLog reads history.txt, in which every line is an event, or a log, in which
// other lines may stand among them.
func readJepsenLog(in *input) error {
	j, isLog := &jepsen{input: in}, false
	var prefix []byte // that the logger put before the latest event
	return j.finish(in.eachLine(func(line []byte, number int) error {
		if bytes.IndexByte(line, 0x1b) >= 0 {
			line = colour().ReplaceAll(line, nil)
		}
		if start := eventStart().FindSubmatchIndex(line); start != nil {
			isLog, prefix = isLog || start[2] > 0, append(prefix[:0], line[:start[2]]...)
			e, err := logEvent(line[start[2]:])
			if e.line = number; err != nil {
				return err
			}
			return j.add(e)
		}
		isLog = isLog || logLike().Match(line)
		if len(line) > 0 && (!isLog && line[0] != '#' && line[0] != ';' || eventLike().Match(line) || bytes.HasPrefix(prefix, line)) {
			return fmt.Errorf(`expected "process :type :f value", but found %.80q`, line)
		}
		return nil
	}))
}

func logEvent(text []byte) (e event, err error) {
	s := &ednScanner{text: text}
	for _, field := range []*models.Value{&e.process, &e.kind, &e.f} {
		if *field, err = s.value(true); err != nil {
			return e, fmt.Errorf(`expected "process :type :f value": %w`, err)
		}
	}
	// An error may follow the value. A nemesis's value is only shown, and may be anything.
	rest := bytes.TrimSpace(text[s.at:])
	if e.value, err = s.value(true); err != nil && e.isNemesis() {
		e.value = models.Of(string(bytes.ToValidUTF8(rest, []byte("?"))))
	} else if err != nil {
		return e, fmt.Errorf("the operation's value cannot be read: %w", err)
	} else if string(rest) == "n" || string(rest) == "ni" {
		return e, fmt.Errorf("the operation's value is %q, which is only the start of nil", rest)
	}
	return e, nil
}
