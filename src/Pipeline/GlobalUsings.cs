global using EstimationPipeline.Data;
global using EstimationPipeline.Modeling;
global using EstimationPipeline.Pipeline.Chapters;
global using EstimationPipeline.Pipeline.Runs;
global using EstimationPipeline.Pipeline.Studies;
global using EstimationPipeline.Pipeline.Variables;
global using EstimationPipeline.Reporting;
global using Lagged = EstimationPipeline.Numerics.Lagged;
global using Term = EstimationPipeline.Numerics.Term;
