using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Whether a model has one stable solution, and if not, what to look for.</summary>
internal static class SolveVerdicts
{
    public static Phrase OfModel(Solution solution, int unstable) =>
        solution switch
        {
            Solution.Unique => Phrase.Of(
                $"The model has a unique stable solution: {Counts(unstable, unstable)}.",
                $"O modelo tem uma única solução estável: {Counts(unstable, unstable)}."
            ),
            Solution.Indeterminate many => Phrase.Of(
                $"The model is indeterminate: {Counts(many.unstableRoots, many.required)}. Many stable solutions exist; a stronger policy response may single one out.",
                $"O modelo é indeterminado: {Counts(many.unstableRoots, many.required)}. Há muitas soluções estáveis; uma resposta mais forte da política pode isolar uma."
            ),
            Solution.Explosive none => Phrase.Of(
                $"The model is explosive: {Counts(none.unstableRoots, none.required)}. No stable solution exists; check the parameters and the timing.",
                $"O modelo é explosivo: {Counts(none.unstableRoots, none.required)}. Não há solução estável; confira os parâmetros e as datas."
            ),
            Solution.RankFailure failure => Phrase.Of(
                $"The rank condition fails: {Counts(failure.unstableRoots, failure.unstableRoots)}, but the unstable roots belong to predetermined variables. Check the timing.",
                $"A condição de posto falha: {Counts(failure.unstableRoots, failure.unstableRoots)}, mas as raízes instáveis são de variáveis predeterminadas. Confira as datas."
            ),
            { IsSingular: true } => new Phrase(
                "The rank condition fails: the equations are not independent, so they do not determine the variables. Look for a repeated or redundant equation.",
                "A condição de posto falha: as equações não são independentes, e não determinam as variáveis. Procure uma equação repetida ou redundante."
            ),
            _ => new Phrase(
                "No solution passed the residual check. The model is too close to singular; rescale its variables.",
                "Nenhuma solução passou na verificação dos resíduos. O modelo é quase singular; mude a escala das variáveis."
            ),
        };

    public static Phrase UnderCommitment(Solution solution, int unstable) =>
        OfModel(solution, unstable)
        + new Phrase(
            " Policy is optimal under commitment, and the model includes the planner's conditions and multipliers.",
            " A política é ótima sob comprometimento, e o modelo inclui as condições e os multiplicadores do planejador."
        );

    public static Phrase UnderDiscretion(Solution solution) =>
        solution switch
        {
            Solution.Unique => new Phrase(
                "Under discretion the model has a stable solution, which is the limit of ever longer horizons.",
                "Sob discrição, o modelo tem uma solução estável, que é o limite de horizontes cada vez mais longos."
            ),
            Solution.Explosive => new Phrase(
                "Under discretion the model is explosive. Give a weight to what explodes, or to the instrument.",
                "Sob discrição, o modelo é explosivo. Dê peso ao que explode, ou ao instrumento."
            ),
            Solution.RankFailure => new Phrase(
                "Under discretion the loss has no single minimum in the instruments. Check the objective, or give them a weight.",
                "Sob discrição, a perda não tem um único mínimo nos instrumentos. Confira o objetivo, ou dê peso a eles."
            ),
            { IsSingular: true } => new Phrase(
                "Given the instruments, the equations do not determine the other variables. Check the instruments, and look for a redundant equation.",
                "Dados os instrumentos, as equações não determinam as demais variáveis. Confira os instrumentos e procure uma equação redundante."
            ),
            _ => new Phrase(
                "Under discretion the policy does not settle as the horizon grows. Try a lower planner_discount, or a weight on the instrument.",
                "Sob discrição, a política não converge quando o horizonte cresce. Tente um planner_discount menor, ou um peso no instrumento."
            ),
        };

    private static Phrase Counts(int unstable, int required) =>
        Phrase.Of(
            $"{unstable} unstable root(s) for {required} forward-looking variable(s)",
            $"{unstable} raiz(es) instável(is) para {required} variável(is) prospectiva(s)"
        );
}
