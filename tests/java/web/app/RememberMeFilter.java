package app;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.zip.GZIPInputStream;
import javax.servlet.Filter;
import javax.servlet.FilterChain;
import javax.servlet.ServletException;
import javax.servlet.ServletRequest;
import javax.servlet.ServletResponse;
import javax.servlet.http.Cookie;
import javax.servlet.http.HttpServletRequest;

/** A filter that restores a visitor's state from cookies and from the body. */
public class RememberMeFilter implements Filter {
    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        try {
            for (Cookie cookie : ((HttpServletRequest) request).getCookies()) {
                if (cookie.getName().equals("state")) {
                    decode(cookie.getValue());
                } else if (cookie.getName().equals("snapshot")) {
                    snapshot(Integer.parseInt(cookie.getValue()));
                }
            }
            if (request.getContentLength() > 0) {
                body(request);
            }
            copy(new ArrayList<>(List.of("guest")));
            defaults();
        } catch (ClassNotFoundException e) {
            throw new IOException("unknown state");
        }
        chain.doFilter(request, response);
    }

    private static Object decode(String value) throws IOException, ClassNotFoundException {
        byte[] bytes = Base64.getUrlDecoder().decode(value);
        try (ObjectInputStream in = new ObjectInputStream(new ByteArrayInputStream(bytes))) {
            return in.readObject(); // bug unsafe-deserialization
        }
    }

    private static Object body(ServletRequest request) throws IOException, ClassNotFoundException {
        InputStream unpacked = new GZIPInputStream(new BufferedInputStream(request.getInputStream()));
        ObjectInputStream in = new ObjectInputStream(unpacked);
        return in.readObject(); // bug unsafe-deserialization
    }

    private static Object snapshot(int number) throws IOException, ClassNotFoundException {
        InputStream file = new FileInputStream("/srv/shop/snapshot-" + number); // safe path-traversal
        return new ObjectInputStream(file).readObject(); // quiet unsafe-deserialization
    }

    private static Object copy(Serializable original) throws IOException, ClassNotFoundException {
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(buffer)) {
            out.writeObject(original);
        }
        return new ObjectInputStream(new ByteArrayInputStream(buffer.toByteArray())).readObject(); // safe unsafe-deserialization
    }

    private static Object defaults() throws IOException, ClassNotFoundException {
        InputStream resource = RememberMeFilter.class.getResourceAsStream("/defaults.ser");
        return new ObjectInputStream(resource).readObject(); // safe unsafe-deserialization
    }
}
