package suffix

// settle finishes long repeats with few copies, which doubling alone would
// carry through log(length) rounds. It walks the text backwards and refines the
// group of each suffix at once, ranks included. By the time that it reaches p,
// the suffix p+h is usually finished, and that finishes p.
//
// A group may be refined once for each member, so large ones are left to the
// rounds, and the walk is skipped unless small ones are a good part of the text.
func (d *doubler) settle(h int) {
	d.forGroups(func(r *refiner, groups []group) {
		n := 0
		for _, g := range groups {
			n += g.size() * bit(g.size() <= fewItems)
		}
		r.small += n
	})
	total := 0
	for w := range d.workers {
		total += d.workers[w].small
		d.workers[w].small = 0
	}
	if total < len(d.sa)/8 {
		return
	}
	k := newKeyer(d.rank, h, len(d.sa), 1)
	var tied, ranks [lead]int32
	for hi := len(d.sa); hi > 0 && !d.stopped(); hi -= lead {
		n := 0
		for p := hi - 1; p >= max(0, hi-lead); p-- {
			tied[n%lead], ranks[n%lead] = int32(p), d.rank[p]
			n += bit(d.tied.has(int(d.rank[p])))
		}
		prefetch(d.sa, ranks[:n])
		for _, p := range tied[:n] {
			d.settleGroup(int(d.rank[p]), &k)
		}
	}
}

func (d *doubler) settleGroup(lo int, k *keyer) {
	size := d.tied.nextClear(lo, lo+fewItems) + 1 - lo
	if size == 1 || size > fewItems {
		return
	}
	var buffer [fewItems]uint64
	sa, items := d.sa[lo:lo+size], buffer[:size]
	for i, p := range sa {
		items[i] = k.item(p)
	}
	sortFew(items)
	start, position := lo, k.position&63
	for i, item := range items {
		if i > 0 && (item^items[i-1])>>position != 0 {
			start = lo + i
			d.tied[(start-1)>>6] &^= 1 << ((start - 1) & 63)
		}
		p := int32(item & (1<<position - 1))
		sa[i], d.rank[p] = p, int32(start)
	}
}
