package main

import (
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// writeWhole writes a file so that it appears whole or not at all. A name of - is
// standard output. It refuses to replace the input.
func writeWhole(out *console, name, input string, write func(io.Writer) error) (err error) {
	if name == "-" {
		return write(out)
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("cannot write %s", locate(name, err))
		}
	}()
	info, statErr := os.Stat(name)
	if inputInfo, err := os.Stat(input); statErr == nil && err == nil && os.SameFile(info, inputInfo) {
		return fmt.Errorf("it is the input")
	}
	final, path, flags := name, name, os.O_WRONLY
	if statErr != nil || info.Mode().IsRegular() { // and not a device or a pipe
		if resolved, err := filepath.EvalSymlinks(name); err == nil {
			final = resolved
		}
		path, flags = filepath.Join(filepath.Dir(final), fmt.Sprintf(".linpoint-%x", rand.Uint64())), os.O_WRONLY|os.O_CREATE|os.O_EXCL
	}
	f, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return err
	}
	if err = cmp.Or(write(f), f.Close()); path == final {
		return err
	}
	if err == nil {
		err = os.Rename(path, final)
	}
	if err != nil {
		_ = os.Remove(path) // the first error says more
	}
	return err
}
