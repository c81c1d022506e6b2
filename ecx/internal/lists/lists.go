// Package lists adds to short lists without repeats.
package lists

import "slices"

// Add appends the items that list does not yet hold.
func Add[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
