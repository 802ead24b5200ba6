package main

// This file is mixed.md, sections 8 and 9. Whatever wraps at 32 bits is an int32.

// maxWeightRows is 3 + G at most.
const maxWeightRows = 8

type weightRow [maxLanes]struct{ forLearned, forCounted int32 }

// An opinion is what one lane brings to a question.
type opinion struct {
	cell             *cell
	before           cell // Two direct lanes may share a cell, which is updated once.
	learned, counted int32
}

func (d *mixedDecoder) ask(q query) int {
	var answer int
	if d.model.light() {
		answer = d.askLight(q)
	} else {
		answer = d.askFull(q)
	}
	d.model.strike(q, answer)
	return answer
}

// startQuestions is what section 8 does each time the lanes are loaded.
func (k *kindModel) startQuestions() {
	if k.coded%256 == 0 {
		k.rate = k.weightRate + 3*k.weightRate*65536/(65536+k.coded)
	}
	k.coded++
	k.seen = 0
	for i := range 4 {
		k.seen = 3*k.seen + min(len(k.lane[i].live), 2)
	}
}

// askFull is section 8.
func (d *mixedDecoder) askFull(q query) int {
	k := d.model
	rows := d.appendRows(make([]*weightRow, 0, maxWeightRows), q)
	opinions := make([]opinion, len(k.lane), maxLanes)
	k.gatherOpinions(opinions, q)
	share := int32(1 << 24 / len(k.lane))
	var logit int32
	for i := range opinions {
		o := &opinions[i]
		learnedWeight, countedWeight := share, int32(0)
		for _, r := range rows {
			learnedWeight += r[i].forLearned
			countedWeight += r[i].forCounted
		}
		logit += o.before.bias + (learnedWeight>>12)*o.learned + (countedWeight>>12)*o.counted
	}
	p := squash(logit)
	answer := d.stream.bit(p)
	k.learn(rows, opinions, answer, p)
	return answer
}

func (d *mixedDecoder) appendRows(rows []*weightRow, q query) []*weightRow {
	k := d.model
	rows = append(rows,
		&k.seenRows[k.seen][q.step],
		&k.matchRows[d.active[0].matchState()][k.says(q)][q.step],
		&k.placeRows[q.place])
	for g, gate := range k.gates {
		rows = append(rows, &k.factRows[g][d.facts.fact[gate]&255][q.phase])
	}
	return rows
}

// gatherOpinions finds every cell before it reads any, so that the waits for memory overlap.
func (k *kindModel) gatherOpinions(opinions []opinion, q query) {
	for i := range opinions {
		c, inside, outside := k.cellOf(i, q)
		opinions[i].cell, opinions[i].counted = c, int32(log(2*inside+1)-log(2*outside+1))
	}
	for i := range opinions {
		o := &opinions[i]
		o.before = *o.cell
		odds := o.before.prob()>>5 | 1
		o.learned = int32(log(odds) - log(131072-odds))
		if i >= k.firstDirect() {
			o.counted = int32((o.before.prob() - 1<<21) >> 12)
		}
	}
}

func (k *kindModel) learn(rows []*weightRow, opinions []opinion, answer, p int) {
	surprise := int32(65536*answer - p)
	move := (surprise*int32(k.rate) + 512) >> 10
	for i := range opinions {
		o := &opinions[i]
		forLearned, forCounted := (o.learned*move+512)>>10, (o.counted*move+512)>>10
		for _, r := range rows {
			r[i].forLearned += forLearned
			r[i].forCounted += forCounted
		}
		maxAge := 1020
		if i >= k.firstDirect() {
			maxAge = k.directLimit
		}
		*o.cell = o.before
		o.cell.update(answer, maxAge)
		o.cell.bias += (surprise*int32(k.biasRate) + 128) >> 8
	}
}

// askLight is section 9.
func (d *mixedDecoder) askLight(q query) int {
	k := d.model
	bias := func(lane int) *int32 {
		c, _, _ := k.cellOf(lane, q)
		return &c.bias
	}
	if q.phase == 2 {
		return d.askBiases(k.weightRate, bias(4), bias(5))
	}
	liveLanes := 2*oneIf(len(k.lane[0].live) > 0) + oneIf(len(k.lane[1].live) > 0)
	matchBias := &k.matchBiases[d.active[0].matchState()][q.step][k.says(q)][liveLanes]
	return d.askBiases(k.biasRate, bias(0), bias(1), bias(2), bias(4), matchBias)
}

func (d *mixedDecoder) askBiases(lightRate int, biases ...*int32) int {
	var logit int32
	for _, b := range biases {
		logit += *b
	}
	p := squash(logit)
	answer := d.stream.bit(p)
	for _, b := range biases {
		*b += int32(((65536*answer-p)*lightRate + 128) >> 8)
	}
	return answer
}
