package seeded;

import java.lang.reflect.Executable;
import java.util.*;

/** Looks for a call that fails in a mutant, and not in the same way in the unchanged library. */
final class Search {
    /** A mutant is given up once this many calls have run out of time or memory. */
    private static final int STOPS = 3;

    private final Library library;
    private Api original;

    record Witness(Failure failure, String call) {}

    Search(Library library) {
        this.library = library;
        original = new Api(library);
    }

    Optional<Witness> confirm(Mutant mutant, long seed, int calls) throws InterruptedException {
        int next = 0;
        for (int stops = 0; stops < STOPS && next < calls; stops++) {
            Api api = original;
            List<Executable> entries = api.find(mutant.site().owner(), mutant.entries());
            if (entries.isEmpty()) break;
            ClassLoader changed = mutant.load(library);
            Sandbox.Outcome<Witness> outcome = Sandbox.run(next, calls, step -> {
                try {
                    return new Calls(api, seed + step).ofAny(entries)
                            .flatMap(call -> witness(call, mutant, changed, api));
                } catch (NoClassDefFoundError needsAnotherJar) {
                    return Optional.empty();
                }
            });
            if (!outcome.wasStopped()) return outcome.found();
            // A call that was stopped may have left static state half made.
            original = new Api(library);
            next = outcome.next();
        }
        return Optional.empty();
    }

    private Optional<Witness> witness(Expression call, Mutant mutant, ClassLoader changed, Api api) {
        Throwable thrown = call.thrown(changed);
        if (thrown instanceof VerifyError || thrown instanceof ClassFormatError) {
            throw new IllegalStateException("the JVM refuses " + mutant.site(), thrown);
        }
        Optional<Failure> failure = Failure.of(thrown)
                .filter(found -> found.isRaisedBy(mutant) && mutant.site().kind().isConfirmedBy(found));
        // The second round has fresh copies, so that the verdict rests on this call alone.
        boolean isConfirmed = failure.isPresent()
                && !failure.equals(Failure.of(call.thrown(api.loader)))
                && failure.equals(Failure.of(call.thrown(mutant.load(library))))
                && !failure.equals(Failure.of(call.thrown(library.load(Map.of()))));
        return isConfirmed ? Optional.of(new Witness(failure.get(), call.text())) : Optional.empty();
    }
}
