package javax.servlet;

/** What a servlet throws when it cannot answer. */
public class ServletException extends Exception {
    private static final long serialVersionUID = 1;

    public ServletException(Throwable cause) {
        super(cause);
    }
}
