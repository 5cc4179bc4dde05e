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

// readCatalog returns the catalog of an index folder, and the size of its file.
func readCatalog(folder string) (*format.Catalog, int64, error) {
	name := filepath.Join(folder, catalogName)
	f, size, err := openRegular(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, withoutCatalog(folder)
	}
	if err != nil {
		return nil, 0, err
	}
	defer f.Close()

	// bbolt trusts its pages, so they are checked before it sees them. It gets
	// the same descriptor, because a writer may replace the name at any moment.
	data := make([]byte, size)
	if _, err := io.ReadFull(f, data); err != nil {
		return nil, 0, fmt.Errorf("reading %s: %w", name, err)
	}
	if err := format.CheckCatalog(name, data); err != nil {
		if found, _ := survey(folder); !format.IsCatalog(data) && len(found.segments) == 0 {
			err = fmt.Errorf("%s: %w", folder, ErrNotIndex)
		}
		return nil, 0, err
	}
	db, err := bbolt.Open(name, 0, &bbolt.Options{
		ReadOnly: true,
		Timeout:  5 * time.Second,
		OpenFile: func(string, int, fs.FileMode) (*os.File, error) { return f, nil },
	})
	if err != nil {
		return nil, 0, fmt.Errorf("opening %s: %w", name, err)
	}
	defer db.Close()
	var catalog *format.Catalog
	err = db.View(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket([]byte(bucketName))
		if bucket == nil {
			return &format.Damage{File: name, Cause: "it holds no records"}
		}
		catalog, err = format.DecodeCatalog(name, func(record string) []byte { return bucket.Get([]byte(record)) })
		return err
	})
	return catalog, size, err
}

func withoutCatalog(folder string) error {
	if found, _ := survey(folder); len(found.segments) > 0 {
		return &format.Damage{File: folder, Cause: catalogName + " is missing"}
	}
	return fmt.Errorf("%s: %w: the folder has no %s", folder, ErrNotIndex, catalogName)
}

// writeCatalog writes and syncs a new catalog file. A live one is never written:
// its readers would block the writer.
func writeCatalog(name string, catalog *format.Catalog) error {
	var data []byte
	err := do("write", name, func() error {
		db, err := bbolt.Open(name, 0o666, &bbolt.Options{PageSize: pageSize, NoSync: true, NoGrowSync: true})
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
	return writeFile(name, func(w io.Writer) error {
		_, err := w.Write(format.SealCatalog(data))
		return err
	})
}
