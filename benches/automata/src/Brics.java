import dk.brics.automaton.Automaton;
import dk.brics.automaton.State;
import dk.brics.automaton.Transition;
import java.util.Arrays;
import java.util.Scanner;
import java.util.function.Function;
import java.util.function.Supplier;

/** Reads an operation, the length of a turn and three NFAs. Prints nanoseconds and states. */
public class Brics {
    static final long WARM_UP_NANOS = 1_500_000_000L;

    static Automaton read(Scanner in) {
        State[] states = new State[in.nextInt()];
        Arrays.setAll(states, number -> new State());
        Automaton nfa = new Automaton();
        nfa.setInitialState(states[in.nextInt()]);
        int accepting = in.nextInt(), edges = in.nextInt();
        while (accepting-- > 0) {
            states[in.nextInt()].setAccept(true);
        }
        while (edges-- > 0) {
            State from = states[in.nextInt()];
            from.addTransition(new Transition((char) in.nextInt(), (char) in.nextInt(), states[in.nextInt()]));
        }
        nfa.setDeterministic(false);
        return nfa;
    }

    static Automaton determinise(Automaton automaton) {
        automaton.determinize();
        return automaton;
    }

    static Automaton minimal(Automaton automaton) {
        return Automaton.minimize(automaton.clone());
    }

    /** Two inclusions, since {@code equals} would minimise both as well. */
    static Automaton same(Automaton a, Automaton b) {
        if (!a.subsetOf(b) || !b.subsetOf(a)) {
            throw new AssertionError("the twin was taken for another language");
        }
        return a;
    }

    static <I> String fastest(long turn, Supplier<I> prepare, Function<I, Automaton> run) {
        long end = System.nanoTime() + turn, best = Long.MAX_VALUE;
        Automaton output;
        do {
            I input = prepare.get();
            long start = System.nanoTime();
            output = run.apply(input);
            best = Math.min(best, System.nanoTime() - start);
        } while (System.nanoTime() < end);
        return best + " " + minimal(output).getNumberOfStates();
    }

    public static void main(String[] args) {
        Scanner in = new Scanner(System.in);
        String last = "";
        while (in.hasNext()) {
            String operation = in.next();
            long turn = in.nextLong() + (operation.equals(last) ? 0 : WARM_UP_NANOS);
            last = operation;
            Automaton main = read(in), twin = read(in), other = minimal(read(in));
            Automaton raw = determinise(main.clone()), dfa = minimal(raw), twinDfa = minimal(twin);
            System.out.println(switch (operation) {
                case "Determinise" -> fastest(turn, main::clone, Brics::determinise);
                case "Minimise" -> fastest(turn, raw::clone, copy -> Automaton.minimize(copy));
                case "Intersect" -> fastest(turn, () -> dfa, other::intersection);
                case "EquivalentDfas" -> fastest(turn, () -> dfa, a -> same(a, twinDfa));
                case "EquivalentNfas" ->
                    fastest(turn, () -> new Automaton[] {main.clone(), twin.clone()}, both -> same(both[0], both[1]));
                default -> throw new IllegalArgumentException(operation);
            });
        }
    }
}
