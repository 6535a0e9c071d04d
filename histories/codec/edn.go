package codec

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linpoint/linpoint/models"
)

// readEDN reads Jepsen's maps, one after another or inside vectors or lists.
func readEDN(in *input) error {
	text, err := in.readAll()
	if err != nil {
		return err
	}
	s, lines, j := &ednScanner{text: text}, lineCounter{text: text}, &jepsen{input: in}
	start := 0 // of the map in hand
	var form func() error
	form = func() error {
		start = s.at
		if c := s.text[s.at]; (c == '[' || c == '(') && s.depth == 0 {
			s.depth++
			defer func() { s.depth-- }()
			return s.items(form)
		}
		e, err := s.event()
		if e.line = lines.at(start); err == nil {
			err, start = j.add(e), s.at
		}
		return err
	}
	for c := byte(1); c != 0 && err == nil; {
		if c, err = s.peek(); c != 0 {
			err = form()
		}
	}
	if err != nil && !isLimit(err) {
		err = in.fault(lines.at(start), true, err)
	}
	return j.finish(err)
}

var eventKeys = []string{":process", ":type", ":f", ":value", ":key"}

// event reads one map, which may have a tag.
func (s *ednScanner) event() (e event, err error) {
	c := s.text[s.at]
	if c == '#' {
		s.word()
		if c, err = s.peek(); err != nil || c == 0 {
			return e, errors.Join(err, errEDNEnds)
		}
	}
	if c != '{' {
		return e, fmt.Errorf("expected a map with :process, :type and :f, but found %.40q", s.text[s.at:min(s.at+40, len(s.text))])
	}
	var values [5]models.Value
	var given [5]bool
	err = s.items(func() error {
		start := s.at
		if _, err := s.value(false); err != nil {
			return err
		}
		k := slices.Index(eventKeys, string(s.text[start:s.at]))
		v, err := s.value(k >= 0)
		if k >= 0 && given[k] && err == nil {
			err = fmt.Errorf("the map has %s twice", eventKeys[k])
		} else if k >= 0 {
			values[k], given[k] = v, true
		}
		return err
	})
	if missing := slices.Index(given[:3], false); err == nil && missing >= 0 {
		err = fmt.Errorf("the map has no %s", eventKeys[missing])
	}
	return event{process: values[0], kind: values[1], f: values[2], value: values[3], key: values[4], lacksValue: !given[3]}, err
}
