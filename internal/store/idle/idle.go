// Package idle keeps connections and buffers between their uses.
package idle

import "sync"

// List keeps things for reuse. Unlike a sync.Pool it drops none, so connections and large buffers last.
type List[T any] struct {
	mu    sync.Mutex
	items []T
}

// Take gives the thing that was put last, if there is any.
func (p *List[T]) Take() (item T, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.items) - 1
	if last < 0 {
		return item, false
	}
	item, p.items[last] = p.items[last], item
	p.items = p.items[:last]
	return item, true
}

// Put keeps a thing.
func (p *List[T]) Put(item T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.items = append(p.items, item)
}
