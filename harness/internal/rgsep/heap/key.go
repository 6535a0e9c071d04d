package heap

import "encoding/binary"

// AppendKey appends bytes that tell a list of terms from every other, whatever follows them.
// The terms must have been resolved.
func AppendKey(key []byte, terms ...Term) []byte {
	key = binary.AppendUvarint(key, uint64(len(terms)))
	for i := range terms {
		t := &terms[i]
		switch key = binary.AppendUvarint(append(key, byte(t.Kind)), uint64(t.N)); t.Kind {
		case Atom:
			key = append(binary.AppendUvarint(key, uint64(len(t.more.text))), t.more.text...)
		case List, Record:
			key = AppendKey(key, t.Items()...)
		}
	}
	return key
}
