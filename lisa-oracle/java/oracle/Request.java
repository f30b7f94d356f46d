package oracle;

import java.util.SplittableRandom;
import javax.servlet.http.HttpServletRequest;

/** A request to a generated servlet. Each value depends only on its name and the request's number. */
final class Request implements HttpServletRequest {
    /** It starts and ends as the harmless value does, so that a careless test lets it through. */
    private static final String MARKER = "w'<script>d";
    private static final String HARMLESS = "word";

    private final int number;
    private final boolean isHostile;

    /** A hostile request has the marker in most values. The others get past the tests. */
    Request(int number, boolean isHostile) {
        this.number = number;
        this.isHostile = isHostile;
    }

    @Override
    public String getParameter(String name) {
        boolean isMarked = new SplittableRandom((long) name.hashCode() << 8 | number).nextInt(3) > 0;
        return isHostile && isMarked ? MARKER : HARMLESS;
    }

    @Override
    public String[] getParameterValues(String name) {
        return new String[] {getParameter(name)};
    }

    @Override
    public String getHeader(String name) {
        return getParameter(name);
    }

    @Override
    public int getIntHeader(String name) {
        return number;
    }
}
