package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/linpoint/linpoint/bench"
	"github.com/linpoint/linpoint/bench/report"
)

// checkOutputs finds now what would otherwise lose a minute's figures.
func (b *benchmark) checkOutputs(out *console) error {
	taken := map[string]string{}
	if out.json {
		taken["-"] = "json"
	}
	for _, o := range b.outputs {
		if o.path == "" {
			continue
		}
		path := filepath.Clean(o.path)
		if other, clash := taken[path]; clash {
			return fmt.Errorf("--%s and --%s cannot both write to %s", other, o.flag, o.path)
		}
		taken[path] = o.flag
		if info, err := os.Stat(path); path != "-" && err == nil && info.IsDir() {
			return fmt.Errorf("cannot write %s: it is a folder", o.path)
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return fmt.Errorf("cannot write %s: there is no folder %s", o.path, filepath.Dir(path))
		}
	}
	return nil
}

// write writes each form that was asked for. Standard output gets the table, unless it is taken.
func (b *benchmark) write(out *console, results *bench.Results) error {
	var errs []error
	show := report.Table
	if out.json {
		show = report.JSON
	}
	for _, o := range b.outputs {
		if o.path == "-" {
			show = o.write
		} else if o.path != "" {
			errs = append(errs, writeWhole(out, o.path, "", func(w io.Writer) error { return o.write(w, results) }))
		}
	}
	return errors.Join(append(errs, show(out, results))...)
}
