package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/linpoint/linpoint/bench/internal/simulate"
	"github.com/linpoint/linpoint/histories/check"
	"github.com/linpoint/linpoint/histories/codec"
)

// A files writes histories to a folder. It keeps the first error.
type files struct {
	folder string
	err    error
}

func (f *files) write(w workload, dialect string) string {
	w.Seed = *seed
	path := filepath.Join(f.folder, fmt.Sprintf("%s-%d-%d-%d-%g-%d.%s", w.Model, w.Ops, w.Threads, w.Values, w.Peeks, w.Wrong, dialect))
	file, err := os.Create(path)
	if err == nil {
		out := bufio.NewWriter(file)
		err = cmp.Or(writeAs(out, w, dialect), out.Flush(), file.Close())
	}
	f.err = cmp.Or(f.err, err)
	return path
}

func writeAs(out io.Writer, w workload, dialect string) error {
	ops := w.Generate()
	if dialect == "native" {
		return codec.Write(out, codec.File{Model: w.Model, History: simulate.History(ops)})
	}
	_, err := fmt.Fprintln(out, "#", strings.ReplaceAll(w.Model, "-", ""))
	for _, op := range ops {
		if value := op.Arg + op.Result; dialect == "linp" { // one of them is zero
			_, err = fmt.Fprintln(out, op.Name, value, op.Call, op.Return)
		} else {
			_, err = fmt.Fprintln(out, op.Thread, op.Call, op.Return, strings.ToUpper(op.Name), value)
		}
	}
	return err
}

// processes measures whole processes on a container's history and on variants of it.
func processes(folder string, w workload) ([]contender, error) {
	f := &files{folder: folder}
	peeks, wrong, long := w, w, w
	peeks.Peeks, wrong.Wrong, long.Ops = 0.2, 3, 10*w.Ops
	path := f.write(w, "linp")
	all := []contender{ours("linpoint", path)}
	if *linp != "" {
		all = append(all, outside("LinP", *linp, path))
	}
	return append(all,
		ours("with 20% peeks", f.write(peeks, "linp")),
		ours("as a native file", f.write(w, "native")),
		ours("with 3 wrong results", f.write(wrong, "linp")),
		ours("with 10 times the operations", f.write(long, "linp")),
	), f.err
}

func passAndFail(folder string, w workload) ([]contender, error) {
	f, wrong := &files{folder: folder}, w
	wrong.Wrong = 25 // most are still legal
	return []contender{ours("linpoint", f.write(w, "native")), ours("with 25 wrong results", f.write(wrong, "native"))}, f.err
}

func againstFptlin(folder string, w workload) ([]contender, error) {
	f := &files{folder: folder}
	path := f.write(w, "fptlin")
	all := []contender{ours("linpoint", path)}
	if *fptlin != "" {
		all = append(all, outside("fptlin", *fptlin, path))
	}
	return all, f.err
}

func ours(name, path string) contender {
	return contender{name: name, run: func() (measurement, error) {
		m, output, err := runProcess(*linpoint, "check", "--json", path)
		var line struct {
			Verdict, Message string
			Core             []int `json:"core_lines"`
		}
		if json.Unmarshal(output, &line) != nil || line.Verdict == "error" {
			return m, cmp.Or(err, fmt.Errorf("it printed %q", output))
		}
		if m.verdict = strings.Replace(line.Verdict, string(check.Unknown), undecided, 1); len(line.Core) > 0 && name != "linpoint" {
			m.verdict = fmt.Sprintf("core of %d", len(line.Core))
		}
		return m, nil
	}}
}

func outside(name, command, path string) contender {
	return contender{name: name, rival: true, run: func() (measurement, error) {
		m, output, err := runProcess(append(strings.Fields(command), path)...)
		switch {
		case bytes.HasPrefix(output, []byte("1")):
			m.verdict = string(check.Linearisable)
		case bytes.HasPrefix(output, []byte("0")):
			m.verdict = string(check.Violation)
		case m.time >= 10**patience:
			m.verdict, err = undecided, nil
		default:
			err = cmp.Or(err, fmt.Errorf("it printed %q", output))
		}
		return m, err
	}}
}

// runProcess times a command. Its peak memory comes from GNU time, where there is one: a
// process started from here would be charged with this one's peak.
func runProcess(args ...string) (m measurement, output []byte, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 10**patience)
	defer cancel()
	if exec.Command("time", "-f", "%M", "timeout", "1", "true").Run() == nil {
		args = append([]string{"time", "-q", "-f", "%M", "timeout", fmt.Sprint(10 * patience.Seconds())}, args...)
		ctx = context.Background()
	}
	var stderr bytes.Buffer
	cmd, start := exec.CommandContext(ctx, args[0], args[1:]...), time.Now()
	cmd.Stderr = &stderr
	output, err = cmd.Output()
	m.time = time.Since(start)
	if kib, err := strconv.ParseInt(strings.TrimSpace(stderr.String()), 10, 64); err == nil {
		m.bytes = kib << 10
	}
	return m, output, err
}
