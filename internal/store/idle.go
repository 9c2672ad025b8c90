package store

import "sync"

// idle keeps things for reuse. Unlike a sync.Pool it drops none, so connections and large buffers last.
type idle[T any] struct {
	mu    sync.Mutex
	items []T
}

func (p *idle[T]) take() (item T, ok bool) {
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

func (p *idle[T]) put(item T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.items = append(p.items, item)
}
