package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"

	"github.com/strix-index/strix/format"
)

const (
	bucketName = "strix"
	pageSize   = 4096 // bbolt's default is the machine's, which would not travel
)

// readCatalog sets the catalog of a snapshot of an index folder.
func (s *Snapshot) readCatalog() error {
	name := filepath.Join(s.Path, catalogName)
	f, info, err := openRegular(name)
	if errors.Is(err, fs.ErrNotExist) {
		return withoutCatalog(s.Path)
	}
	if err != nil {
		return err
	}
	defer f.Close()
	size := info.Size()
	s.published, s.overhead = info, size

	// bbolt trusts its pages, so they are checked before it sees them. It gets
	// the same descriptor, because a writer may replace the name at any moment.
	var data []byte
	if size > 256<<10 && renamesOpenFiles {
		data, err = s.mapOpen(f, size)
	} else {
		data = make([]byte, size)
		_, err = io.ReadFull(f, data)
	}
	if err != nil {
		return fmt.Errorf("reading %s: %w", name, err)
	}
	sources, err := format.CheckCatalog(name, data)
	if err != nil {
		if found, _ := survey(s.Path); !format.IsCatalog(data) && len(found.segments) == 0 {
			err = fmt.Errorf("%s: %w", s.Path, ErrNotIndex)
		}
		return recoverable(err, s.Path)
	}
	db, err := bbolt.Open(name, 0, &bbolt.Options{
		ReadOnly: true,
		Timeout:  5 * time.Second,
		OpenFile: func(string, int, fs.FileMode) (*os.File, error) { return f, nil },
	})
	if err != nil {
		return fmt.Errorf("opening %s: %w", name, err)
	}
	defer db.Close()
	return db.View(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket([]byte(bucketName))
		if bucket == nil {
			return &format.Damage{File: name, Cause: "it holds no records"}
		}
		s.Catalog, err = format.DecodeCatalog(name, func(record string) []byte { return bucket.Get([]byte(record)) }, sources)
		return err
	})
}

// recoverable names the way out of damage to a catalog.
func recoverable(err error, folder string) error {
	if d, ok := errors.AsType[*format.Damage](err); ok {
		return fmt.Errorf("%s: %w: %s; strix recover %s makes the catalog again from the segments", d.File, format.ErrDamaged, d.Cause, folder)
	}
	return err
}

func withoutCatalog(folder string) error {
	if found, _ := survey(folder); len(found.segments) > 0 {
		return recoverable(&format.Damage{File: folder, Cause: catalogName + " is missing"}, folder)
	}
	return fmt.Errorf("%s: %w: the folder has no %s", folder, ErrNotIndex, catalogName)
}

// writeCatalog writes and syncs a new catalog file. A live one is never written:
// its readers would block the writer.
func writeCatalog(name string, mode fs.FileMode, catalog *format.Catalog) error {
	var data []byte
	err := do("write", name, func() error {
		db, err := bbolt.Open(name, mode, &bbolt.Options{PageSize: pageSize, NoSync: true, NoGrowSync: true})
		if err != nil {
			return err
		}
		err = db.Update(func(tx *bbolt.Tx) error {
			bucket, err := tx.CreateBucket([]byte(bucketName))
			for _, record := range catalog.Records() {
				if err == nil {
					err = bucket.Put([]byte(record.Name), record.Value)
				}
			}
			return err
		})
		if err = errors.Join(err, db.Close()); err == nil {
			data, err = os.ReadFile(name)
		}
		return err
	})
	if err != nil {
		return err
	}
	return writeFile(name, mode, func(w io.Writer) error {
		_, err := w.Write(catalog.Seal(data))
		return err
	})
}
