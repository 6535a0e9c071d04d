package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/pflag"

	"github.com/linpoint/linpoint/histories"
	"github.com/linpoint/linpoint/histories/codec"
)

var convertCommand = command{
	name: "convert", operands: "FILE", summary: "write a history in the native format, with the same verdict", example: "history.edn -o history.jsonl",
	define: func(flags *pflag.FlagSet) runFunc {
		s := newSource(flags)
		output := flags.StringP("output", "o", "-", "the `FILE` to write, or - for standard output")
		return func(ctx context.Context, out *console, operands []string) (status, error) {
			if err := s.parseFlags(); err != nil {
				return statusBadInput, err
			}
			if len(operands) != 1 {
				return statusBadInput, errors.New("name one history file, or - for standard input")
			}
			file, model, err := s.read(ctx, operands[0], out.stdin)
			for i := 0; err == nil && i < file.History.Len(); i++ {
				op := file.History.At(i)
				if _, err = model.Bind(op.Op); err != nil {
					err = &histories.LineError{Line: op.Line, Err: err}
				}
			}
			if err != nil {
				return statusBadInput, errors.New(locate(operands[0], err))
			}
			return statusOK, writeWhole(out, *output, operands[0], func(w io.Writer) error { return codec.Write(w, file) })
		}
	},
}
