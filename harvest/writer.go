package harvest

import "context"

// writer hands batches to a sink on a goroutine of its own.
type writer struct {
	queue chan job
	// stopped is closed when the goroutine ends. Only then may err be read.
	stopped chan struct{}
	err     error
}

type job struct {
	batch    Batch
	distinct chan int
}

func startWriter(ctx context.Context, sink Sink) *writer {
	w := &writer{queue: make(chan job, 1), stopped: make(chan struct{})}
	// What has been downloaded is stored even after Ctrl-C.
	ctx = context.WithoutCancel(ctx)
	go func() {
		defer close(w.stopped)
		for job := range w.queue {
			distinct, err := sink(ctx, job.batch)
			w.err = err
			if err != nil {
				return
			}
			job.distinct <- distinct
		}
	}()
	return w
}

// send queues a batch. An error that it returns comes from storing an earlier batch.
func (w *writer) send(batch Batch) error { return w.enqueue(job{batch, make(chan int, 1)}) }

func (w *writer) enqueue(j job) error {
	select {
	case w.queue <- j:
		return nil
	case <-w.stopped:
		return w.err
	}
}

// store waits until the batch is stored, and returns the sink's count.
func (w *writer) store(batch Batch) (distinct int, err error) {
	j := job{batch, make(chan int, 1)}
	if err := w.enqueue(j); err != nil {
		return 0, err
	}
	select {
	case distinct := <-j.distinct:
		return distinct, nil
	case <-w.stopped:
		return 0, w.err
	}
}

// close stores what is queued.
func (w *writer) close() error {
	close(w.queue)
	<-w.stopped
	return w.err
}
