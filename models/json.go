package models

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// maxDepth is how deeply lists and objects may nest.
const maxDepth = 200

// String returns v much as JSON spells it, and safe to print: control
// characters and bytes that are not UTF-8 are escaped.
func (v Value) String() string {
	b, _ := v.appendText(nil, func(b []byte, s string) ([]byte, error) { return strconv.AppendQuote(b, s), nil })
	return string(b)
}

// MarshalJSON returns v as JSON. It fails on a string that is not UTF-8, which
// JSON cannot tell from other such strings.
func (v Value) MarshalJSON() ([]byte, error) {
	b, err := v.appendText(nil, jsontext.AppendQuote[string])
	if err != nil {
		return nil, fmt.Errorf("%v cannot be written as JSON, since it is not UTF-8", v)
	}
	return b, nil
}

func (v Value) appendText(b []byte, quote func([]byte, string) ([]byte, error)) ([]byte, error) {
	switch v.kind {
	case kindNull:
		return append(b, "null"...), nil
	case kindBool:
		return strconv.AppendBool(b, v.n != 0), nil
	case kindInt:
		return strconv.AppendInt(b, v.n, 10), nil
	case kindDecimal:
		return append(b, v.decimal().String()...), nil
	case kindString:
		return quote(b, v.s)
	}
	brackets, separators := "[]", ",,"
	if v.kind == kindObject {
		brackets, separators = "{}", ",:"
	}
	b = append(b, brackets[0])
	i := 0
	for item := range v.items() {
		if i > 0 {
			b = append(b, separators[i%2])
		}
		i++
		var err error
		if b, err = item.appendText(b, quote); err != nil {
			return nil, err
		}
	}
	return append(b, brackets[1]), nil
}

// UnmarshalJSON sets v to the one JSON value in text.
func (v *Value) UnmarshalJSON(text []byte) error {
	if n, err := strconv.ParseInt(string(text), 10, 64); err == nil && '1' <= text[0] && text[0] <= '9' {
		*v = intValue(n)
		return nil
	}
	d := jsontext.NewDecoder(bytes.NewBuffer(text))
	parsed, err := decode(d)
	if err != nil {
		return err
	}
	if _, err := d.ReadToken(); !errors.Is(err, io.EOF) {
		return errors.New("more text follows the JSON value")
	}
	*v = parsed
	return nil
}

func decode(d *jsontext.Decoder) (Value, error) {
	token, err := d.ReadToken()
	if err != nil {
		return Value{}, err
	}
	kind := token.Kind()
	switch kind {
	case 'n':
		return Value{}, nil
	case 't', 'f':
		return boolValue(token.Bool()), nil
	case '"':
		return stringValue(token.String()), nil
	case '0':
		return numberValue(token.String())
	}
	if d.StackDepth() > maxDepth {
		return Value{}, fmt.Errorf("the value is nested more than %d deep", maxDepth)
	}
	var items []Value
	for d.PeekKind() != ']' && d.PeekKind() != '}' {
		item, err := decode(d)
		if err != nil {
			return Value{}, err
		}
		items = append(items, item)
	}
	if _, err := d.ReadToken(); err != nil {
		return Value{}, err
	}
	if kind == '[' {
		return List(items...), nil
	}
	members := make([]member, len(items)/2)
	for i := range members {
		members[i] = member{items[2*i].s, items[2*i+1]}
	}
	return objectValue(members), nil
}
