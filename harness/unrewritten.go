//go:build !linpoint_rewritten

package harness

const rewritten = false
