package codec

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/linpoint/linpoint/models"
)

// An ednScanner reads EDN, and what else Clojure prints into Jepsen's histories. It is
// written here because no library gives positions or reads those further forms.
//
// Keywords, symbols, characters and ratios become strings, sets become sorted lists, and a
// tagged value is the value.
type ednScanner struct {
	text  []byte
	at    int
	depth int
}

var errEDNEnds = unfinished{errors.New("the text ends inside a value")}

func isDelimiter(c byte) bool { return c <= ' ' || strings.IndexByte(`,;()[]{}"`, c) >= 0 }

// peek skips blanks, comments and discarded values. It returns the next byte, or 0 at the end.
func (s *ednScanner) peek() (byte, error) {
	for s.at < len(s.text) {
		switch c := s.text[s.at]; {
		case c == 0:
			return 0, errors.New("there is a zero byte")
		case c <= ' ' || c == ',':
			s.at++
		case c == ';':
			for s.at < len(s.text) && s.text[s.at] != '\n' {
				s.at++
			}
		case c == '^' || bytes.HasPrefix(s.text[s.at:], []byte("#_")):
			if s.at++; c == '#' {
				s.at++
			}
			if _, err := s.value(false); err != nil {
				return 0, err
			}
		default:
			return c, nil
		}
	}
	return 0, nil
}

func (s *ednScanner) word() []byte {
	start := s.at
	for s.at++; s.at < len(s.text) && !isDelimiter(s.text[s.at]); {
		s.at++
	}
	return s.text[start:s.at]
}

// value reads the next value. Unless it is wanted, it is only passed over.
func (s *ednScanner) value(wanted bool) (v models.Value, err error) {
	if s.depth++; s.depth > maxDepth {
		return v, fmt.Errorf("values are nested more than %d deep", maxDepth)
	}
	defer func() { s.depth-- }()
	c, err := s.peek()
	switch {
	case err != nil:
		return v, err
	case c == 0:
		return v, errEDNEnds
	case c == '"':
		return s.quoted(wanted)
	case c == '(' || c == '[' || c == '{':
		return s.collection(wanted, false)
	case c == ')' || c == ']' || c == '}':
		return v, fmt.Errorf("unexpected %q", c)
	case c == '#' && bytes.HasPrefix(s.text[s.at:], []byte("#{")):
		s.at++
		return s.collection(wanted, true)
	case c == '\\' && s.at+1 < len(s.text):
		s.at++
		return models.Of(strings.ToValidUTF8(string(s.word()), "?")), nil
	}
	word := s.word()
	if c == '#' && !bytes.HasPrefix(word, []byte("##")) && !bytes.HasPrefix(word, []byte("#'")) {
		return s.value(wanted) // after a tag
	}
	if !wanted {
		return v, nil
	}
	return atom(word)
}

func atom(word []byte) (v models.Value, err error) {
	if n, width := leadingInt(word); width == len(word) {
		return models.Of(n), nil
	}
	text := string(word)
	switch digits := strings.TrimLeft(text, "+-"); {
	case !utf8.ValidString(text):
		return v, fmt.Errorf("%.40q is not UTF-8", text)
	case text == "nil":
		return v, nil
	case text == "true" || text == "false":
		return models.Of(text == "true"), nil
	case digits == "" || digits[0]-'0' > 9 || strings.Contains(text, "/") || strings.HasPrefix(digits, "0x"):
		return models.Of(strings.TrimPrefix(text, ":")), nil
	}
	if v.UnmarshalJSON([]byte(strings.TrimSuffix(strings.TrimRight(strings.TrimPrefix(text, "+"), "NM"), "."))) != nil {
		return v, fmt.Errorf("%.40q is not a number", text)
	}
	return v, nil
}

// items calls each at every item up to the bracket that closes the one in hand.
func (s *ednScanner) items(each func() error) error {
	closer := ")]}"[strings.IndexByte("([{", s.text[s.at])]
	for s.at++; ; {
		c, err := s.peek()
		if c == closer {
			s.at++
			return nil
		}
		if c == 0 && err == nil {
			err = errEDNEnds
		}
		if err == nil {
			err = each()
		}
		if err != nil {
			return err
		}
	}
}

func (s *ednScanner) collection(wanted, isSet bool) (models.Value, error) {
	isMap := !isSet && s.text[s.at] == '{'
	var items []models.Value
	err := s.items(func() error {
		item, err := s.value(wanted)
		if wanted {
			items = append(items, item)
		}
		return err
	})
	switch {
	case err != nil || !wanted:
		return models.Value{}, err
	case isSet:
		slices.SortFunc(items, models.Compare)
	case isMap && len(items)%2 == 1:
		return models.Value{}, errors.New("a map has a key with no value")
	case isMap:
		members := map[string]models.Value{}
		for pair := range slices.Chunk(items, 2) {
			name, err := models.As[string](pair[0])
			if err != nil {
				name = pair[0].String()
			}
			members[name] = pair[1]
		}
		return models.Of(members), nil
	}
	return models.List(items...), nil
}

func (s *ednScanner) quoted(wanted bool) (v models.Value, err error) {
	start := s.at + 1
	for s.at++; s.at < len(s.text) && s.text[s.at] != '"'; s.at++ {
		if s.text[s.at] == '\\' {
			s.at++
		}
	}
	if s.at >= len(s.text) {
		s.at = len(s.text)
		return v, errEDNEnds
	}
	s.at++
	raw := s.text[start : s.at-1]
	switch {
	case !wanted:
		return v, nil
	case !utf8.Valid(raw):
		return v, fmt.Errorf("%.40q is not UTF-8", raw)
	}
	// A string that spans lines is the same whichever way the file ends them.
	return unescape(strings.ReplaceAll(string(raw), "\r\n", "\n"))
}

func unescape(text string) (models.Value, error) {
	if !strings.Contains(text, `\`) {
		return models.Of(text), nil
	}
	var units []uint16
	for {
		plain, rest, found := strings.Cut(text, `\`)
		if units = append(units, utf16.Encode([]rune(plain))...); !found {
			return models.Of(string(utf16.Decode(units))), nil
		}
		if k := strings.IndexByte(`"\/nrtbf`, rest[0]); k >= 0 {
			units, text = append(units, uint16("\"\\/\n\r\t\b\f"[k])), rest[1:]
			continue
		}
		code, err := strconv.ParseUint(rest[1:min(5, len(rest))], 16, 16)
		if rest[0] != 'u' || len(rest) < 5 || err != nil {
			return models.Value{}, fmt.Errorf("a string has the unknown escape %.6q", `\`+rest)
		}
		units, text = append(units, uint16(code)), rest[5:]
	}
}
