package frame

import "errors"

func isParquet([]byte, string) bool { return false }

func (o ReadOptions) readParquet(opener, string) ([]*Column, []string, error) {
	return nil, nil, errors.ErrUnsupported
}
