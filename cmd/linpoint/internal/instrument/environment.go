package instrument

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// An environment is what the go command says of itself.
type environment struct{ GOMOD, GOWORK, GOMODCACHE, GOVERSION, GOFLAGS string }

func readEnvironment(ctx context.Context) (env environment, err error) {
	text, err := exec.CommandContext(ctx, "go", "env", "-json", "GOMOD", "GOWORK", "GOMODCACHE", "GOVERSION", "GOFLAGS").Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return env, errors.New(strings.TrimSpace(string(exit.Stderr)))
	} else if err != nil {
		return env, fmt.Errorf("linpoint test needs the go command: %w", err)
	}
	if err := json.Unmarshal(text, &env); err != nil {
		return env, err
	}
	if env.GOWORK == "off" {
		env.GOWORK = ""
	}
	if (env.GOMOD == "" || env.GOMOD == os.DevNull) && env.GOWORK == "" {
		return env, errors.New(`there is no go.mod here or in a folder above; run "linpoint test" inside a module`)
	}
	return env, nil
}

// flag returns the value that a flag has, among those given or else in GOFLAGS.
func (env environment) flag(given []string, name string) (value string) {
	for _, flag := range slices.Concat(strings.Fields(env.GOFLAGS), given) {
		if given, v, hasValue := strings.Cut(strings.TrimLeft(flag, "-"), "="); given == name && hasValue {
			value = v
		} else if given == name {
			value = "true"
		}
	}
	return value
}
