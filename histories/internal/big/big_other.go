//go:build !linux

package big

func preferHugePages([]byte) {}
