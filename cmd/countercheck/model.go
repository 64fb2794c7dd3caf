package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models"
)

// readModel reads the file of --model, and holds it to --semantics if that was given.
func readModel(cmd *cobra.Command, path string, semantics graph.Semantics) (*models.Trained, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	trained, err := models.Load(file)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, err)
	case cmd.Flags().Changed("semantics") && trained.Semantics != semantics:
		return nil, fmt.Errorf("%s was trained for %v semantics, not %v", path, trained.Semantics, semantics)
	}
	return trained, nil
}

// untrainedModel returns the model of a kind that needs no examples.
func untrainedModel(ctx context.Context, kind string, setting models.Setting, g *graph.Graph) (*models.Trained, error) {
	counter, err := models.New(kind)
	if err != nil {
		return nil, err
	}
	return models.Train(ctx, counter, models.Training{Setting: setting, Graph: g})
}

// noteModel says what may be wrong with asking the model at path about g.
func (f *graphFlags) noteModel(cmd *cobra.Command, path string, trained *models.Trained, g *graph.Graph) {
	if trained.Warning != "" {
		notef(cmd, "warning: %s: %s", path, trained.Warning)
	}
	if trained.GraphDigest != fmt.Sprintf("%x", g.Clean().Digest()) {
		notef(cmd, "%s was trained on another graph than %s", path, f.path)
	}
}
