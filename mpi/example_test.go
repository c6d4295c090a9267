package mpi_test

import (
	"context"
	"fmt"
	"log"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
)

// Build with -tags mpi, and start with mpirun. Each rank reads its own shard.
func Example() {
	world, err := mpi.Init()
	if err != nil {
		log.Fatal(err)
	}
	defer world.Close()
	res, err := fitShard(world, fmt.Sprintf("staff-%d.csv", world.Rank()))
	if err = world.Agree(err); world.Rank() == 0 { // one rank's error becomes everyone's
		fmt.Println(res, err)
	}
}

func fitShard(world *mpi.World, path string) (*solver.Result, error) {
	sets, err := data.Load([]string{path}, data.Options{Label: "pay", Group: "site", Peers: world})
	if err != nil {
		return nil, err
	}
	parts, err := data.Split(sets, data.SplitOptions{})
	if err != nil {
		return nil, err
	}
	objectives := make([]solver.Objective, len(parts))
	for i, part := range parts {
		labels, err := part.Numbers()
		if err != nil {
			return nil, err
		}
		var shard *kernels.Objective // nil if this rank has no row of the site
		if len(labels) > 0 {
			if shard, err = kernels.NewObjective(part.X, labels, kernels.LeastSquares, kernels.Options{}); err != nil {
				return nil, err
			}
		}
		if objectives[i], err = world.NewObjective(shard); err != nil {
			return nil, err
		}
	}
	return solver.Minimize(world.Context(context.Background()), objectives, solver.Settings{})
}
