package javax.servlet.http;

import java.io.IOException;
import java.io.InputStream;

public interface Part {
    String getSubmittedFileName();

    InputStream getInputStream() throws IOException;
}
