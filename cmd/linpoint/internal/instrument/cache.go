package instrument

import (
	"crypto/sha256"
	"os"
	"path/filepath"
	"time"
)

// ownIdentity returns a hash of this program, since another may rewrite otherwise.
func ownIdentity() ([sha256.Size]byte, error) {
	path, err := os.Executable()
	if err != nil {
		return [sha256.Size]byte{}, err
	}
	program, err := os.ReadFile(path)
	return sha256.Sum256(program), err
}

// touch reports whether a folder of the cache exists, and notes that it is in use.
func touch(folder string) bool {
	now := time.Now()
	return os.Chtimes(folder, now, now) == nil
}

// store makes a folder of the cache, whole or not at all.
func store(folder string, fill func(temporary string) error) error {
	parent := filepath.Dir(folder)
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return err
	}
	temporary, err := os.MkdirTemp(parent, "new-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(temporary) }() // it is gone if all went well
	if err := fill(temporary); err != nil {
		return err
	}
	if err := os.Rename(temporary, folder); err != nil && !touch(folder) { // another run may have made it
		return err
	}
	return nil
}

// trim removes the folders that have not been used for a month.
func trim(parent string) {
	const month = 30 * 24 * time.Hour
	entries, _ := os.ReadDir(parent) // what cannot be removed can stay
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > month {
			old := filepath.Join(parent, "old-"+entry.Name()) // so that no run finds it half gone
			if os.Rename(filepath.Join(parent, entry.Name()), old) == nil {
				_ = os.RemoveAll(old)
			}
		}
	}
}
