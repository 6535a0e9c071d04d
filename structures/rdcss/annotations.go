package rdcss

import "io/fs"

// Annotations returns the folder that has rdcss.rgsep, for other proofs to use through
// harness.Library.
func Annotations() fs.FS { return proofs }
