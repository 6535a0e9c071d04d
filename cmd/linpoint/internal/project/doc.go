// Package project has no code. Its tests hold the whole module to two promises: that nothing
// exported is removed or changed, and that imports run one way.
//
// testdata/api.txt lists what is exported. To add new names to it:
//
//	go test ./cmd/linpoint/internal/project -record
package project
