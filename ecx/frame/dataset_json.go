package frame

import "errors"

func isDatasetJSON([]byte, string) bool { return false }

func (o ReadOptions) readDatasetJSON(opener, string) ([]*Column, []string, error) {
	return nil, nil, errors.ErrUnsupported
}
